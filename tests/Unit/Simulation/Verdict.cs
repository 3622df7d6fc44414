using System.Text;
using System.Text.Json;
using Wrs.Sampling;
using Wrs.Worker.Log;
using Wrs.Worker.Sharding;
using Wrs.Worker.State;
using Wrs.Worker.Tasks;

namespace Wrs.Tests.Unit.Simulation;

/// <summary>What must be true when a schedule ends.</summary>
internal static class Verdict
{
    public static void Check(FaultSchedule run)
    {
        EveryRecordWasAppliedOnceInOrder(run);
        IStage[] unbroken = Array.ConvertAll(run.Tasks, OutputIsThatOfAnUnbrokenRun);
        JsonElement global = GlobalRecordsNeverGoBack(run);
        Dictionary<string, JsonElement> nodes = NodeRecordsEqual(run, unbroken[0].Publisher!.Counts);
        Assert.Equal(run.Feed.Events, global.GetProperty("events").GetInt64());
        Assert.Equal(run.Feed.BadRecords, run.Cluster[run.Job.DeadLetterTopic].Committed.Count());
        Assert.True(run.Job.Settings.Counter.SampleSize is not null || global.GetProperty("exact").GetBoolean(), $"A graph that fits is not exact: {global}");
        if (global.GetProperty("exact").GetBoolean())
        {
            Dictionary<string, long> truth = run.Feed.TrianglesByNode();
            Assert.Equal(truth.Values.Sum() / 3, global.GetProperty("triangles").GetDouble());
            Assert.Equal(run.Feed.Edges, global.GetProperty("edges").GetInt32());
            Assert.All(truth.Keys.Union(nodes.Keys), id => Assert.Equal(truth.GetValueOrDefault(id), nodes.TryGetValue(id, out JsonElement node) ? node.GetProperty("triangles").GetDouble() : 0));
        }
    }

    private static void EveryRecordWasAppliedOnceInOrder(FaultSchedule run) => Assert.Equal(
        run.Feed.Written.OrderBy(record => record.Partition),
        run.Tasks.Where(task => task.Context.ReadsInput).SelectMany(task => task.CommittedSteps).Where(step => step.Record is not null)
            .Select(step => (Partition: step.From.Index, step.Record!.Offset)).OrderBy(record => record.Partition));

    private static IStage OutputIsThatOfAnUnbrokenRun(SimulatedTask task)
    {
        using var output = new Capture();
        var outbox = new Outbox(output, new(), int.MaxValue);
        IStage stage = task.Context.OpenStage(null);
        stage.Start(outbox);
        foreach (StageStep step in task.CommittedSteps)
        {
            if (step.Record is { } record)
            {
                stage.TryApply(new() { Offset = record.Offset, Timestamp = record.Timestamp, Key = record.Key, Value = record.Value }, step.From);
            }
            else
            {
                outbox.Progress.Sequence = outbox.Sequence;
                stage.PrepareCommit(0);
                outbox.Sequence++;
            }
        }

        outbox.Flush();
        Assert.Equal(output.Select(record => Essence(task.Context.Job, record)), task.CommittedOutput.Select(record => Essence(task.Context.Job, record)));
        return stage;
    }

    /// <summary>A record less the input offsets and clock readings in it, which a stage run on its own lacks.</summary>
    private static string Essence(Job job, OutputRecord record)
    {
        if (record.Topic != job.RepartitionTopic && record.Topic != job.ReportsTopic)
        {
            return $"{Encoding.UTF8.GetString(record.Key ?? [])} {Encoding.UTF8.GetString(record.Value ?? []).Split("\"offsets\"")[0]}";
        }

        StageMessage message = StageMessage.Read(Envelope.Open(record.Value));
        return $"{record.Partition} {message.Sequence} {(message.Closes ? "closing" : Convert.ToBase64String(message.Body))}";
    }

    private static JsonElement GlobalRecordsNeverGoBack(FaultSchedule run)
    {
        JsonElement[] globals = [.. run.Tasks[0].CommittedOutput.Where(record => "global"u8.SequenceEqual(record.Key)).Select(record => JsonElement.Parse(record.Value))];
        foreach (var (before, after) in globals.Zip(globals.Skip(1)))
        {
            Assert.Equal(before.GetProperty("sequence").GetInt64() + 1, after.GetProperty("sequence").GetInt64());
            Assert.True(before.GetProperty("events").GetInt64() <= after.GetProperty("events").GetInt64(), "Events went back.");
        }

        return globals[^1];
    }

    private static Dictionary<string, JsonElement> NodeRecordsEqual(FaultSchedule run, IGraphCounts counts)
    {
        MemoryPartition estimates = run.Cluster[run.Job.EstimatesTopic];
        estimates.Compact();
        var published = estimates.Committed.Where(record => record.KeyText != "global").ToDictionary(record => record.KeyText!["node:".Length..], record => JsonElement.Parse(record.Value));
        Assert.Empty(counts.Nodes().Where(node => node.Triangles > 0).Select(node => node.Node).Except(published.Keys));
        foreach (var (id, record) in published)
        {
            NodeEstimate node = counts.FindNode(id) ?? throw new InvalidOperationException($"Node {id} is published but not tracked.");
            Assert.Equal(
                (node.Triangles, node.Degree, node.Clustering, node.Partial),
                (record.GetProperty("triangles").GetDouble(), record.GetProperty("degree").GetInt64(), record.GetProperty("clustering").GetDouble(), record.TryGetProperty("partial", out _)));
        }

        return published;
    }

    private sealed class Capture : List<OutputRecord>, ILogWriter
    {
        public void Send(in OutputRecord record) => Add(record);

        public void Commit(IReadOnlyList<(LogPartition Partition, long Offset)> consumed) => throw new NotSupportedException();

        public void Dispose()
        {
        }
    }
}
