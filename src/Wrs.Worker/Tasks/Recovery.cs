using Microsoft.Extensions.Logging;
using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>Brings a task that has just fenced its predecessor to the state behind the last commit, or to a new one.</summary>
internal static class Recovery
{
    /// <summary><c>MustSave</c> is true when the stage holds something that the stored snapshot and journal would not rebuild.</summary>
    public static (IStage Stage, Manifest Manifest, bool MustSave) Run(TaskContext task, ILog log, TaskMonitor monitor, CancellationToken stop)
    {
        using ILogScanner scanner = log.OpenScanner();
        var reader = new StateReader(log, scanner, task.Job.StateOf(task.Id), onlooker: false);
        long? published = task.Id.Publishes ? EstimatePublisher.LastPublished(log, scanner, task.Job) : null;

        // Read second, so that it is never the older of the two, even if another owner is writing meanwhile.
        Manifest? manifest = reader.ReadManifest();
        if (published > (manifest?.Progress.Sequence ?? 0))
        {
            ThrowIfSuperseded(task, log, manifest?.Progress.Sequence ?? 0);
            string stored = manifest is null ? "no state is stored" : $"the state ends at {manifest.Progress.Sequence}";
            throw Stops.MissingState(task.Job.StateTopic, $"'{task.Job.EstimatesTopic}' holds an estimate with sequence {published}, but {stored}");
        }

        if (manifest is null)
        {
            task.Logger.LogInformation("Task {Task} has no stored state and starts new", task.Id);
            return (task.OpenStage(null), new(task.Job.Shards, task.Job.Routers, new()), true);
        }

        task.Job.RequireSameLayout(manifest);
        IStage stage = Restore(task, reader, manifest, monitor, stop);
        return (stage, published is null ? manifest with { EstimatesTopicId = "" } : manifest, stage.Reconcile());
    }

    /// <summary>An owner that was paused can find signs of loss that are only its successor's work. Ask this before stopping the job.</summary>
    public static void ThrowIfSuperseded(TaskContext task, ILog log, long sequence)
    {
        if (StateReader.PeekManifest(log, task.Job.StateOf(task.Id))?.Progress.Sequence > sequence)
        {
            throw new LogInterruptedException("another replica has taken the task over");
        }
    }

    private static IStage Restore(TaskContext task, StateReader reader, Manifest manifest, TaskMonitor monitor, CancellationToken stop)
    {
        long started = task.Time.GetTimestamp();
        monitor.Report = new(task.Id) { Phase = TaskPhase.Restoring };
        task.Logger.LogInformation(
            "Restoring task {Task}: {SnapshotBytes} bytes of snapshot and {JournalBytes} of journal", task.Id, manifest.SnapshotBytes, manifest.JournalBytes);
        IStage stage = reader.Restore(manifest, task.OpenStage, progress: share =>
        {
            stop.ThrowIfCancellationRequested();
            monitor.Pulse.Beat();
            monitor.Report = monitor.Report with { RestoreProgress = share };
        });
        TimeSpan took = task.Time.GetElapsedTime(started);
        monitor.Timer(task.Id, TimedStep.Restore, took);
        task.Logger.LogInformation("Restored task {Task} to sequence {Sequence} in {Seconds:F2} s", task.Id, manifest.Progress.Sequence, took.TotalSeconds);
        return stage;
    }
}
