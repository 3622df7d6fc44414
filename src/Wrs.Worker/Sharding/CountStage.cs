using Wrs.Sampling;
using Wrs.Sampling.Sharding;
using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Sharding;

/// <summary>Counts one shard's edges and reports, with each commit, what has changed.</summary>
internal sealed class CountStage : IStage
{
    private readonly TaskContext _task;
    private readonly ShardCounter _counter;
    private readonly Senders _routers;
    private readonly EdgeBatch _batch = new();
    private Outbox _outbox = null!;
    private bool _hasNews;

    public CountStage(TaskContext task, Stream? snapshot)
    {
        _task = task;
        _counter = snapshot is null ? new(task.Job.Settings.Counter, new(task.Job.Shards), task.Id.Index) : ShardCounter.Load(snapshot);
        _routers = new(task, task.Job.Routers, Count);
        if (snapshot is not null)
        {
            _routers.Load(snapshot);
        }
    }

    public void Save(Stream snapshot)
    {
        _counter.Save(snapshot);
        _routers.Save(snapshot);
    }

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload)
    {
        switch (kind)
        {
            case JournalEntry.Message:
                _routers.Replay(payload);
                break;
            case JournalEntry.Reported:
                Report();
                break;
            default:
                throw Journal.Unexpected(kind);
        }
    }

    public bool Reconcile()
    {
        StoredSettings.RequireSameSampling(_counter.Options, _task.Job.Settings.Counter);
        _hasNews = StoredSettings.GrowToFit(_counter.Options.MemoryBytes, _counter.Grow, _task);
        return _hasNews;
    }

    public void Start(Outbox outbox)
    {
        _outbox = outbox;
        _counter.Writer = part => Send(new(closes: false, outbox.Sequence, part));
    }

    public bool TryApply(in InputRecord record, LogPartition from)
    {
        _routers.Apply(from.Index % _routers.Count, record, from, _outbox.Journal);
        return true;
    }

    // A router's records appear a commit at a time. Waiting for one with a backlog keeps the shard's events in time order.
    public bool ExpectsMore(LogPartition from) => LastCheckpoint(from.Index % _routers.Count).IsBehind;

    public void PrepareCommit(long lag)
    {
        // A heartbeat is one record, so the combiner of an idle job is never caught in the middle of a report.
        if (_hasNews || _outbox.Sequence == 1)
        {
            Report();
            _outbox.Journal.Append(JournalEntry.Reported, 0);
        }

        var standing = new ShardStanding(_task.Time.GetUtcNow(), _routers.AnyOpen, [.. Enumerable.Range(0, _routers.Count).Select(LastCheckpoint)]);
        Send(new(closes: true, _outbox.Sequence, standing.ToBytes()));
    }

    public TaskReport Describe(TaskReport report, Progress progress) => report with { StateBytes = _counter.MemoryBytes, Options = _counter.Options };

    private void Count(int router, ReadOnlySpan<byte> events)
    {
        _counter.Apply(PackedEvents.Read(events, _batch));
        _hasNews = true;
    }

    private void Report()
    {
        _counter.Report();
        _hasNews = false;
    }

    private Checkpoint LastCheckpoint(int router) => Checkpoint.FromBytes(_routers.LastClosing(router));

    private void Send(StageMessage message) => _outbox.Send(new(_task.Job.ReportsTopic, null, message.ToRecord()) { Partition = _task.Id.Index });
}
