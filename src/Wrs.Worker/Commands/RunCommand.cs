using System.CommandLine;
using Wrs.Worker.Hosting;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Commands;

/// <summary><c>wrs run</c>: the worker.</summary>
internal sealed class RunCommand() : SettingsCommand("run", "Run the worker: read edges from Kafka, and publish live estimates.", SettingTable.ForRun)
{
    protected override int Run(ParseResult parsed, GivenSettings given, Surroundings surroundings) =>
        WorkerHost.RunAsync(given.Worker()).GetAwaiter().GetResult();
}
