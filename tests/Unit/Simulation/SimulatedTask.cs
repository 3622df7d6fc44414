using Wrs.Worker.Log;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Tests.Unit.Simulation;

/// <summary>One task through all its owners, with the steps and output that were committed.</summary>
internal sealed class SimulatedTask(TaskContext task, Func<MemoryLog> connect, Action<SimulatedTask, MemoryLog> disturb)
{
    private Owner? _owner;
    private Owner? _deposed;

    public TaskContext Context => task;

    public List<StageStep> CommittedSteps { get; } = [];

    public List<OutputRecord> CommittedOutput { get; } = [];

    /// <summary>As of the owner's last commit.</summary>
    public TaskReport? Report => _owner?.Monitor.Report;

    /// <summary>Runs the owner for a step, first starting one if there is none. An owner that was replaced runs on as well, unaware.</summary>
    public void Step()
    {
        if (_deposed is { IsBusy: false } deposed)
        {
            Run(deposed);
        }

        Run(_owner ??= NewOwner());
    }

    /// <summary>Gives the task to a new owner, wherever the old one stands.</summary>
    public void Depose() => (_deposed, _owner) = (_owner, null);

    private Owner NewOwner()
    {
        List<StageStep> steps = [];
        MemoryLog log = connect();
        log.Disturb = () => disturb(this, log);
        log.Committed = records =>
        {
            CommittedOutput.AddRange(records.Where(record => record.Topic != task.Job.StateTopic));
            if (records.Any(record => record.Topic == task.Job.StateTopic))
            {
                CommittedSteps.AddRange(steps);
                steps.Clear();
            }
        };
        var monitor = new TaskMonitor(task.Id, task.Time, (_, _, _) => { }, new(_ => { }, _ => { }));
        return new(new(new WitnessedTask(task, steps), log, monitor, CancellationToken.None), monitor);
    }

    private void Run(Owner owner)
    {
        owner.IsBusy = true;
        try
        {
            if (owner.Monitor.Report.Phase != TaskPhase.Running)
            {
                owner.Session.Open();
            }

            owner.Session.Step();
        }
        catch (Exception fault) when (fault is CrashException or LogInterruptedException)
        {
            owner.Session.Dispose();
            (_owner, _deposed) = (_owner == owner ? null : _owner, _deposed == owner ? null : _deposed);
        }
        finally
        {
            owner.IsBusy = false;
        }
    }

    private sealed class Owner(TaskSession session, TaskMonitor monitor)
    {
        public TaskSession Session => session;

        public TaskMonitor Monitor => monitor;

        public bool IsBusy { get; set; }
    }
}
