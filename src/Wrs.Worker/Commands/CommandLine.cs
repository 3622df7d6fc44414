using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Reflection;
using Confluent.Kafka;
using Wrs.Formats;
using Wrs.Formats.Files;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Commands;

/// <summary>The program's commands, and the way from arguments to an exit code.</summary>
internal static class CommandLine
{
    private const string About = """
        Live triangle counts, global and per node, over an endless stream of edges in fixed memory.
        To see it work, try: wrs demo

        Each flag is also an environment variable and a key of appsettings.json: --app-id, WRS_APP_ID, AppId.
        Exit codes: 0 done, 1 failed while running, 2 wrong usage, settings or input file.
        """;

    public static int Run(string[] arguments, Surroundings surroundings)
    {
        try
        {
            int code = Dispatch(arguments, surroundings);
            surroundings.Output.Flush();
            return code;
        }
        catch (Exception error)
        {
            (string message, int code) = error switch
            {
                ExpectedException expected => (expected.Message, expected.ExitCode),
                EdgeFileException => (error.Message, 2),
                KafkaException => ($"Kafka failed: {error.Message}. Check the cluster, and try again.", 1),
                IOException => ($"Writing failed: {error.Message}. Check the disk or the pipe.", 1),
                OutOfMemoryException => ("The process ran out of memory. Lower --memory, or allow the process 300 MiB more than it.", 1),
                _ => ($"This is a fault in wrs; please report it.{Environment.NewLine}{error}", 1),
            };
            surroundings.Error.WriteLine($"wrs: {message}");
            return code;
        }
    }

    private static int Dispatch(string[] arguments, Surroundings surroundings)
    {
        var version = new Option<bool>("--version") { Description = "Show the version." };
        var root = new Command("wrs", About)
        {
            new HelpOption { Description = "Show help for a command." },
            version,
            new RunCommand(),
            new DemoCommand(),
            new CountCommand(),
            new ProduceCommand(),
            StateCommands.Create(),
            new HealthCommand(),
        };

        // A leading @ may start a field's name, so it calls in no file of arguments. Only -X may touch its value.
        arguments = [.. arguments.SelectMany(argument => argument is ['-', 'X', not '=', ..] ? ["-X", argument[2..]] : new[] { argument })];
        ParseResult parsed = root.Parse(
            arguments is [] or ["help", ..] ? [.. arguments.Skip(1), "--help"] : arguments, new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
        if (parsed.Action is HelpAction)
        {
            parsed.Invoke(new() { Output = arguments is [] ? surroundings.Error : surroundings.Output });
            return arguments is [] ? 2 : 0;
        }

        if (parsed.GetResult(version) is { Implicit: false })
        {
            surroundings.Output.WriteLine(typeof(CommandLine).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion);
            return 0;
        }

        return Mistake(arguments, parsed) is { } mistake ? throw new UsageException(mistake) : ((SettingsCommand)parsed.CommandResult.Command).Run(parsed, surroundings);
    }

    // Only the first mistake is told, and never the value after a flag: it may be a password.
    private static string? Mistake(string[] arguments, ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string name = FullName(parsed.CommandResult);
        IEnumerable<string> loose = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens).Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (arguments.TakeWhile(argument => argument != "--").Intersect(loose).FirstOrDefault(token => token is ['-', _, ..]) is { } unknown && !MayBeSecret(arguments, unknown))
        {
            return UnknownFlag(unknown.Split('=', ':')[0], command, name);
        }

        if (command is not SettingsCommand)
        {
            string[] choices = [.. command.Subcommands.Select(subcommand => subcommand.Name)];
            return parsed.UnmatchedTokens is [var typed, ..]
                ? $"'{SafeText.Show(typed)}' is not a command of {name}. {(Spelling.Nearest(typed, choices) is { } nearest ? $"Did you mean {nearest}?" : $"Choose one of {string.Join(", ", choices)}.")}"
                : $"{name} needs a command: {string.Join(", ", choices)}.";
        }

        // The parser takes a flag for the value that the one before it lacks.
        if (parsed.CommandResult.Children.OfType<OptionResult>().FirstOrDefault(LacksValue)?.Option is { } flag)
        {
            return $"{flag.Name} needs a value: {flag.Name} <{flag.HelpName}>.";
        }

        if (parsed.UnmatchedTokens is [var extra, ..])
        {
            string shown = MayBeSecret(arguments, extra) || extra.AsSpan().ContainsAny("=:@") ? "An argument" : $"'{SafeText.Show(extra)}'";
            return $"{shown} is one too many. Put quotes around a value with spaces in it; see {name} --help.";
        }

        return parsed.Errors is [var error, ..] ? $"{SafeText.Show(error.Message, 200)} See {name} --help." : null;
    }

    private static bool LacksValue(OptionResult result) => result.Option is Option<string[]>
        && (result.Tokens.Count < result.IdentifierTokenCount || result.Tokens.Any(token => token.Value.StartsWith("--", StringComparison.Ordinal)));

    // What follows a secret value may be the rest of it, split off by the shell.
    private static bool MayBeSecret(string[] arguments, string token) =>
        !token.StartsWith("--", StringComparison.Ordinal) && arguments.TakeWhile(argument => argument != token)
            .Any(argument => argument.StartsWith("-X", StringComparison.Ordinal) || argument.StartsWith(SettingTable.SchemaRegistry.Flag, StringComparison.Ordinal));

    private static string UnknownFlag(string flag, Command command, string name)
    {
        string remedy = command is not SettingsCommand { Settings: var settings } ? $"Flags go after the command; see {name} --help."
            : flag == "-x" && settings.Contains(SettingTable.Brokers) ? "Did you mean -X?"
            : SettingTable.Find(flag) is { } other && !settings.Contains(other) ? $"It belongs to another command; see {name} --help."
            : settings.Contains(SettingTable.Brokers) && KafkaProperties.WellKnown.FirstOrDefault(property => Spelling.Same(property, flag)) is { } known and not "bootstrap.servers" ? $"Did you mean -X {known}=...?"
            : Spelling.Nearest(flag, settings) is { } nearest ? $"Did you mean {nearest.Flag}?"
            : Spelling.Nearest(flag, command.Options.Select(option => option.Name).Where(option => option.Length > 2)) is { } own ? $"Did you mean {own}?"
            : $"See {name} --help.";
        return $"{SafeText.Show(flag)} is not a flag of {name}. {remedy}";
    }

    private static string FullName(CommandResult result) => result.Parent is CommandResult parent ? $"{FullName(parent)} {result.Command.Name}" : result.Command.Name;
}
