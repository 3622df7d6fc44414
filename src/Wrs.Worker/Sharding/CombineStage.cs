using Wrs.Sampling.Sharding;
using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Sharding;

/// <summary>Sums the shards' reports and publishes the same records as an unsharded job.</summary>
internal sealed class CombineStage : IStage
{
    private readonly TaskContext _task;
    private readonly ShardCombiner _combiner;
    private readonly Senders _shards;
    private readonly DateTimeOffset _startedAt;
    private Outbox _outbox = null!;

    public CombineStage(TaskContext task, Stream? snapshot)
    {
        _task = task;
        _startedAt = task.Time.GetUtcNow();
        _combiner = snapshot is null ? new(task.Job.Settings.Counter.MemoryBytes, new(task.Job.Shards)) : ShardCombiner.Load(snapshot);
        _shards = new(task, task.Job.Shards, _combiner.Apply);
        if (snapshot is not null)
        {
            _shards.Load(snapshot);
        }

        Publisher = new(_combiner, task, Global);
    }

    public EstimatePublisher Publisher { get; }

    public void Save(Stream snapshot)
    {
        _combiner.Save(snapshot);
        _shards.Save(snapshot);
    }

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload)
    {
        if (kind == JournalEntry.Message)
        {
            _shards.Replay(payload);
        }
        else
        {
            Publisher.Replay(kind, payload);
        }
    }

    public bool Reconcile() => StoredSettings.GrowToFit(_combiner.MemoryCap, _combiner.Grow, _task);

    public void Start(Outbox outbox)
    {
        _outbox = outbox;
        Publisher.Start(outbox);
    }

    public bool TryApply(in InputRecord record, LogPartition from)
    {
        _shards.Apply(from.Index, record, from, _outbox.Journal);
        return true;
    }

    public void PrepareCommit(long lag) => Publisher.Publish();

    public TaskReport Describe(TaskReport report, Progress progress)
    {
        ShardStanding[] standings = Standings();
        long leading = standings.Max(Events);
        return Publisher.Describe(report, progress) with
        {
            StateBytes = _combiner.MemoryBytes,
            Shards = [.. standings.Select((shard, i) => new ShardProgress(i, leading - Events(shard), shard.At == DateTimeOffset.UnixEpoch ? _startedAt : shard.At))],
        };
    }

    private static long Events(ShardStanding shard) => shard.Checkpoints.Sum(checkpoint => checkpoint.Events);

    private ShardStanding[] Standings() => [.. Enumerable.Range(0, _shards.Count).Select(shard => ShardStanding.FromBytes(_shards.LastClosing(shard), _task.Job.Routers))];

    private GlobalRecord Global(Progress progress)
    {
        // Claim, for each router, only the oldest checkpoint that any shard stands at.
        ShardStanding[] standings = Standings();
        Checkpoint[] claimed = [.. Enumerable.Range(0, _task.Job.Routers).Select(
            router => standings.Select(shard => shard.Checkpoints[router]).MinBy(checkpoint => checkpoint.Progress.Sequence)!)];
        StreamPosition[] positions = Array.ConvertAll(claimed, checkpoint => checkpoint.Progress.Position());
        long events = claimed.Sum(checkpoint => checkpoint.Events);

        // A sum over shards that stand at different points is not the count of any one graph.
        bool inStep = !_shards.AnyOpen && standings.All(shard => !shard.IsPastCheckpoints && Events(shard) == events);
        var estimate = _combiner.Estimate;
        return new(
            estimate with { Events = events, Exact = estimate.Exact && inStep },
            new(progress.Sequence, [.. positions.SelectMany(p => p.Offsets)], positions.Max(p => p.EventTime), positions.Sum(p => p.LostOffsets)));
    }
}
