using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Wrs.Tests.Harness;

namespace Wrs.Tests.Integration.Http;

public sealed class HostTests(SharedBroker broker)
{
    private static string[] RunWithoutBroker => ["run", "--brokers", $"127.0.0.1:{FreePort.Next()}"];

    [Fact]
    public async Task APortInUseIsAUsageErrorInOneLine()
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        WrsProcess worker = await WrsProcess.RunAsync([.. RunWithoutBroker, "--urls", $"http://{taken.LocalEndpoint}"]);

        Assert.Equal(2, worker.ExitCode);
        Assert.Matches("Cannot listen on .* in use.*--urls", Assert.Single(worker.LogLines));
    }

    [Fact]
    public async Task WithoutABrokerTheWorkerIsAliveAndNotReadyOnThePortThatItLogs()
    {
        using WrsProcess worker = WrsProcess.Start([.. RunWithoutBroker, "--urls", "http://127.0.0.1:0"]);
        await worker.WaitForLogAsync("listening on");
        string address = Regex.Match(worker.Log, @"listening on (\S+)").Groups[1].Value;
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });

        WrsProcess health = await WrsProcess.RunAsync("health", "--urls", address);
        Assert.Equal(1, health.ExitCode);
        Assert.Contains("not ready", health.Log);
        Assert.Equal("ok\n", await client.GetStringAsync($"{address}/healthz", TestContext.Current.CancellationToken));

        Assert.Equal(0, await worker.TerminateAsync());
        Assert.Equal("", worker.Output);
        Assert.Contains("No worker answers", (await WrsProcess.RunAsync("health", "--urls", address)).Log);
    }

    [Fact]
    public async Task InAContainerEveryLineIsJsonUpToTheFailure()
    {
        await using TestJob job = await broker.NewJobAsync();
        job.Writer.Write("{\"source\":\n\u001b[2J");
        await job.Writer.FlushAsync();

        using WrsProcess worker = WrsProcess.Serve(
            ["run", "--brokers", job.Cluster.Brokers, "--app-id", job.AppId, "--input", job.Input, "--on-bad-event", "fail"],
            new Dictionary<string, string> { ["DOTNET_RUNNING_IN_CONTAINER"] = "true" });

        Assert.Equal(1, await worker.WaitForExitAsync());
        JsonNode[] entries = [.. worker.LogLines.Select(line => JsonNode.Parse(line))];
        Assert.Contains("--on-bad-event", (string)Assert.Single(entries, entry => (string)entry["LogLevel"] == "Critical")["Message"]);
        Assert.All(entries, entry => Assert.Null(entry["Exception"]));
    }
}
