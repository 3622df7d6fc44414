using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>
/// What a task does with its records. Every change to its state goes into the outbox's journal, and all its output
/// into the outbox, so that one piece of code commits, snapshots and restores every kind of task.
/// </summary>
internal interface IStage : IRestorable
{
    /// <summary>For the stage that writes the estimates topic.</summary>
    EstimatePublisher? Publisher => null;

    /// <summary>Whether output is waiting that the last commit did not carry.</summary>
    bool HasMoreOutput => Publisher?.Counts.HasChangedNodes ?? false;

    /// <summary>Why <see cref="TryApply"/> last refused a record.</summary>
    string? Problem => null;

    /// <summary>Fits restored state to the settings, or stops. True if the state changed and must be saved at once.</summary>
    bool Reconcile() => false;

    /// <summary>Called once, after any replay.</summary>
    void Start(Outbox outbox);

    /// <summary>False if the record cannot be read yet and must be offered again.</summary>
    bool TryApply(in InputRecord record, LogPartition from);

    /// <summary>Whether the sender of the last record from a partition said that more would follow at once.</summary>
    bool ExpectsMore(LogPartition from) => false;

    /// <summary>Finishes buffered work and adds the commit's output. <paramref name="lag"/> is the input still unread.</summary>
    void PrepareCommit(long lag);

    /// <summary>Adds the stage's own figures to a report.</summary>
    TaskReport Describe(TaskReport report, Progress progress);
}
