using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Tests.Unit.Simulation;

/// <summary>A record that a stage applied or, with no record, the preparing of a commit.</summary>
internal sealed record StageStep(LogPartition From, MemoryRecord? Record);

/// <summary>A task whose stage notes what it is asked to do, so that the order is known without trusting the journal.</summary>
internal sealed record WitnessedTask(TaskContext Task, List<StageStep> Steps) : TaskContext(Task)
{
    public override IStage OpenStage(Stream? snapshot) => new WitnessedStage(base.OpenStage(snapshot), Steps);
}

internal sealed class WitnessedStage(IStage stage, List<StageStep> steps) : IStage
{
    public EstimatePublisher? Publisher => stage.Publisher;

    public bool TryApply(in InputRecord record, LogPartition from)
    {
        steps.Add(new(from, new(record.Offset, record.HasKey ? record.Key.ToArray() : null, record.Value.ToArray(), record.Timestamp, null)));
        return stage.TryApply(record, from);
    }

    public void PrepareCommit(long lag)
    {
        steps.Add(new(default, null));
        stage.PrepareCommit(lag);
    }

    public void Save(Stream snapshot) => stage.Save(snapshot);

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload) => stage.Replay(kind, payload);

    public bool Reconcile() => stage.Reconcile();

    public void Start(Outbox outbox) => stage.Start(outbox);

    public bool ExpectsMore(LogPartition from) => stage.ExpectsMore(from);

    public TaskReport Describe(TaskReport report, Progress progress) => stage.Describe(report, progress);
}
