using Wrs.Worker.Commands;

return CommandLine.Run(args, Surroundings.OfProcess());
