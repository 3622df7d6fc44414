using Microsoft.Extensions.Logging;
using Wrs.Worker.Log;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>Runs one task on a thread of its own, session after session, until it is told to stop or can never go on.</summary>
internal sealed class TaskThread
{
    /// <summary>
    /// An owner that was fenced must not fence back. If the task has moved, the group says so within this time, and the
    /// thread is stopped before it tries again.
    /// </summary>
    private static readonly TimeSpan RestartDelay = TimeSpan.FromSeconds(5);

    private readonly Thread _thread;

    public TaskThread(TaskContext task, TaskMonitor monitor, ILog log, Action<Exception> fail, TaskThread? predecessor, CancellationToken stop)
    {
        _thread = new(() =>
        {
            try
            {
                // Two copies of the state would pass the memory bound.
                predecessor?._thread.Join();
                predecessor = null;
                Run(task, monitor, log, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                task.Logger.LogInformation("Task {Task} stopped short; its next owner takes up the last commit", task.Id);
            }
            catch (Exception failure)
            {
                fail(failure);
            }
        })
        {
            Name = $"wrs {task.Id}",
            IsBackground = true,
        };
        _thread.Start();
    }

    public bool Join(TimeSpan timeout) => _thread.Join(timeout > TimeSpan.Zero ? timeout : TimeSpan.Zero);

    private static void Run(TaskContext task, TaskMonitor monitor, ILog log, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                // Frees the state of an earlier session or task before another is loaded.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
                RunSession(task, monitor, log, stop);
            }
            catch (LogInterruptedException interruption)
            {
                monitor.Report = new(task.Id) { Problem = interruption.Message };
                task.Logger.LogWarning("Task {Task} was interrupted, and goes back to its last commit if this replica still owns it: {Cause}", task.Id, interruption.Message);
                stop.WaitHandle.WaitOne(RestartDelay);
                monitor.Pulse.Beat();
            }
        }
    }

    private static void RunSession(TaskContext task, TaskMonitor monitor, ILog log, CancellationToken stop)
    {
        using var session = new TaskSession(task, log, monitor, stop);
        session.Open();
        task.Logger.LogInformation("Task {Task} is running", task.Id);
        while (!stop.IsCancellationRequested)
        {
            if (!session.Step())
            {
                stop.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(100));
            }
        }

        session.Finish();
        task.Logger.LogInformation("Task {Task} has committed and stopped", task.Id);
    }
}
