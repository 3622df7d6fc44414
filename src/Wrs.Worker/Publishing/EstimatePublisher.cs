using System.Text;
using System.Text.Json;
using Wrs.Sampling;
using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Publishing;

/// <summary>Writes the estimates topic: with each commit, some of the changed nodes and then the global record.</summary>
internal sealed class EstimatePublisher(IGraphCounts counts, TaskContext task, Func<Progress, GlobalRecord> global)
{
    public const string GlobalKey = "global";

    /// <summary>The global record stays in one partition, in order, even if the topic gains more.</summary>
    public const int GlobalPartition = 0;

    private Outbox _outbox = null!;

    public IGraphCounts Counts => counts;

    /// <summary>The sequence of the last global record on the topic; null if there is none.</summary>
    public static long? LastPublished(ILog log, ILogScanner scanner, Job job)
    {
        var partition = new LogPartition(job.EstimatesTopic, GlobalPartition);
        if (scanner.FindLast(partition, log.Ranges([partition])[0], static record => record.Key == GlobalKey) is not { Value: { } value })
        {
            return null;
        }

        try
        {
            using var json = JsonDocument.Parse(value);
            return json.RootElement.GetProperty("sequence").GetInt64();
        }
        catch (Exception foreign) when (foreign is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            // Someone else wrote it, so it says nothing about the job.
            return null;
        }
    }

    public void Start(Outbox outbox)
    {
        _outbox = outbox;
        counts.NodeEvicted = id => SendNode(id, null);
    }

    /// <summary>
    /// Sends every node again, for a topic that has lost its records. No node may be waiting to be taken: only one that has been
    /// gets a tombstone when it is evicted.
    /// </summary>
    public void Republish(Action commit)
    {
        foreach (NodeEstimate[] nodes in counts.Nodes().Where(node => node.Triangles > 0).Chunk(task.Limits.NodesPerCommit))
        {
            Array.ForEach(nodes, node => SendNode(node.Node, new NodeRecord(node, _outbox.Progress.Sequence).ToJson()));
            commit();
        }
    }

    public void Publish()
    {
        int taken = counts.TakeChangedNodes(task.Limits.NodesPerCommit, SendNode);
        if (taken > 0)
        {
            _outbox.Journal.Append(JournalEntry.NodesTaken, taken);
        }

        _outbox.Send(new(task.Job.EstimatesTopic, Encoding.UTF8.GetBytes(GlobalKey), Global(_outbox.Progress).ToJson()) { Partition = GlobalPartition });
    }

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload) =>
        counts.TakeChangedNodes(kind == JournalEntry.NodesTaken ? (int)Journal.ReadValue(payload) : throw Journal.Unexpected(kind), null);

    public TaskReport Describe(TaskReport report, Progress progress) => report with { Global = Global(progress), Statistics = counts.Statistics };

    private GlobalRecord Global(Progress progress)
    {
        GlobalRecord record = global(progress);
        return record.Position?.LostOffsets > 0 ? record with { Estimate = record.Estimate with { Exact = false } } : record;
    }

    private void SendNode(NodeEstimate node) => SendNode(node.Node, new NodeRecord(node, _outbox.Sequence).ToJson());

    private void SendNode(string id, byte[]? value) => _outbox.Send(new(task.Job.EstimatesTopic, Encoding.UTF8.GetBytes($"node:{id}"), value));
}
