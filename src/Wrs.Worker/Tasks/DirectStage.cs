using Wrs.Sampling;
using Wrs.Worker.Ingest;
using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>The whole of an unsharded job: decode, count, publish.</summary>
internal sealed class DirectStage : IStage
{
    private const int BatchEvents = 1024;
    private readonly TaskContext _task;
    private readonly TriangleCounter _counter;
    private readonly Intake _intake;
    private readonly EdgeBatch _batch = new();
    private Outbox _outbox = null!;

    public DirectStage(TaskContext task, Stream? snapshot)
    {
        _task = task;
        _counter = snapshot is null ? new(task.Job.Settings.Counter) : TriangleCounter.Load(snapshot);
        _intake = new(task);
        Publisher = new(_counter, task, progress => new(_counter.Estimate, progress.Position()));
    }

    public EstimatePublisher Publisher { get; }

    public string? Problem => _intake.Problem;

    public void Save(Stream snapshot) => _counter.Save(snapshot);

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload)
    {
        if (kind == JournalEntry.Events)
        {
            _counter.Apply(PackedEvents.Read(payload, _batch));
            _batch.Clear();
        }
        else
        {
            Publisher.Replay(kind, payload);
        }
    }

    public bool Reconcile()
    {
        StoredSettings.RequireSameSampling(_counter.Options, _task.Job.Settings.Counter);
        return StoredSettings.GrowToFit(_counter.Options.MemoryBytes, _counter.Grow, _task);
    }

    public void Start(Outbox outbox)
    {
        _outbox = outbox;
        Publisher.Start(outbox);
    }

    public bool TryApply(in InputRecord record, LogPartition from)
    {
        bool taken = _intake.TryDecode(record, from, _batch, _outbox);
        if (_batch.Count >= BatchEvents)
        {
            CountBatch();
        }

        return taken;
    }

    public void PrepareCommit(long lag)
    {
        CountBatch();
        _intake.LogRejections();
        Publisher.Publish();
    }

    public TaskReport Describe(TaskReport report, Progress progress) =>
        Publisher.Describe(report, progress) with { StateBytes = _counter.Estimate.MemoryBytes, Options = _counter.Options };

    private void CountBatch()
    {
        if (_batch.Count > 0)
        {
            _outbox.Journal.Append(_batch);
            _counter.Apply(_batch);
            _batch.Clear();
        }
    }
}
