using System.Diagnostics;
using Wrs.Tests.Harness;

namespace Wrs.Benchmarks.Worker;

/// <summary>Writes one-edge messages at a fixed rate, to each partition in turn.</summary>
internal static class PacedFeed
{
    /// <summary>Gives the time at which the first event was due. Event <c>i</c> was due <c>i / rate</c> seconds later.</summary>
    public static Task<DateTimeOffset> RunAsync(InputWriter writer, IEnumerable<TestEdge> events, double rate) => Background.Run(() =>
    {
        DateTimeOffset start = DateTimeOffset.UtcNow;
        var clock = Stopwatch.StartNew();
        foreach (var (index, edge) in events.Index())
        {
            while (clock.Elapsed.TotalSeconds * rate < index)
            {
                Thread.Sleep(1);
            }

            writer.Write(edge, index % Bench.Partitions);
        }

        return start;
    });
}
