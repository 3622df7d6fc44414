namespace Wrs.Worker.Status;

/// <summary>The window between a task's thread and all others. It outlives the task's sessions.</summary>
internal sealed class TaskMonitor(TaskId id, TimeProvider time, StepTimer timer, CounterNotices notices)
{
    private volatile TaskReport _report = new(id);

    public TaskReport Report { get => _report; set => _report = value; }

    public Pulse Pulse { get; } = new(time);

    public QueryDesk Queries { get; } = new();

    public StepTimer Timer { get; } = timer;

    public void Committed(TaskReport report)
    {
        Report = report;
        if (report.Statistics is { } statistics)
        {
            notices.Observe(statistics);
        }
    }
}
