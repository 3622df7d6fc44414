using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using Wrs.Worker.Kafka;
using Wrs.Worker.Publishing;
using Wrs.Worker.Registry;
using Wrs.Worker.Settings;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>One process's share of a job: it prepares the topics, joins the group, and runs whichever tasks the group gives it.</summary>
internal sealed class Replica : IReplicaView
{
    private readonly Job _job;
    private readonly ILogger _logger;
    private readonly StepTimer _timer;
    private readonly bool _mockBroker;
    private readonly OwnedTasks _tasks;
    private readonly Pulse _groupPulse = new(TimeProvider.System);
    private readonly Pulse _watchPulse = new(TimeProvider.System);
    private readonly TaskCompletionSource<Exception> _failure = new();
    private volatile ClusterWatch? _watch;
    private volatile Membership? _membership;
    private RegistrySchemaSource? _schemas;

    public Replica(WorkerSettings settings, ILoggerFactory loggers, StepTimer timer, bool mockBroker = false)
    {
        (_job, _logger, _timer, _mockBroker) = (new(settings), loggers.CreateLogger("wrs"), timer, mockBroker);
        _tasks = new(_job, StartTask, _logger);
    }

    public IReadOnlyList<TaskReport> Tasks =>
    [
        .. _tasks.Monitors.Select(monitor => monitor.Report),
        .. _tasks.OverLimit.Select(id => new TaskReport(id) { Problem = "It waits for more replicas, because of --max-tasks" }),
    ];

    public string? NotReady =>
        _watch is not { } watch ? "The worker is starting"
        : watch.Problem
            ?? (_membership?.HasJoined == true ? null : "The worker is joining its group")
            ?? _tasks.Monitors.Select(monitor => WhyNotRunning(monitor.Report)).FirstOrDefault(reason => reason is not null);

    public string? Stuck =>
        _groupPulse.IsStuck ? "The loop that keeps the replica in its group is stuck"
        : _watchPulse.IsStuck ? "The loop that watches the cluster is stuck"
        : _tasks.Monitors.Where(monitor => monitor.Pulse.IsStuck).Select(monitor => $"Task {monitor.Report.Id} is stuck").FirstOrDefault();

    public GlobalRecord Estimate() => Publishing().Global;

    public Task<NodeRecord?> FindNodeAsync(string id, CancellationToken cancellation) => Publishing().Queries.FindNodeAsync(id, cancellation);

    public Task<IReadOnlyList<NodeRecord>> TopAsync(int count, CancellationToken cancellation) => Publishing().Queries.TopAsync(count, cancellation);

    /// <summary>Blocks until told to stop, or until any task fails. Either way every task that can commits first.</summary>
    /// <remarks>Other replicas send queries on to <paramref name="url"/>.</remarks>
    public void Run(string url, CancellationToken stop)
    {
        // The shared clients last as long as the process: a thread that waits on an absent broker may outlive this call.
        var cluster = new Cluster(_job.Settings, _logger, _mockBroker);
        _schemas = _job.Settings.Registry is { } registry ? new(registry) : null;
        var ending = new CancellationTokenSource();
        var watch = _watch = new(_job, cluster, _watchPulse, () => _tasks.Monitors.Any(monitor => monitor.Report.Id.Publishes), ending.Token);
        InBackground("wrs watch", watch.Run);
        try
        {
            while (!stop.IsCancellationRequested && !_failure.Task.IsCompleted)
            {
                _groupPulse.Beat();
                KeepPlaceInGroup(watch, url, stop);
            }
        }
        finally
        {
            _tasks.ReleaseAll();
            ending.Cancel();
            InBackground("wrs leave", () => _membership?.Dispose()).Join(TimeSpan.FromSeconds(1.5));
        }

        if (_failure.Task.IsCompleted)
        {
            ExceptionDispatchInfo.Throw(_failure.Task.Result);
        }
    }

    private static string? WhyNotRunning(TaskReport task) => task.Phase switch
    {
        TaskPhase.Running => null,
        TaskPhase.Restoring => $"Task {task.Id} is restoring its state: {task.RestoreProgress * 100:F0}% done",
        _ => $"Task {task.Id} is connecting" + (task.Problem is null ? "" : $" again: {task.Problem}"),
    };

    private void KeepPlaceInGroup(ClusterWatch watch, string url, CancellationToken stop)
    {
        if (watch.IsPrepared)
        {
            (_membership ??= new(_job, watch.Cluster, url, _tasks.Take, _tasks.Release)).Poll();
        }
        else
        {
            stop.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(50));
        }
    }

    private (TaskMonitor, TaskThread) StartTask(TaskId id, TaskThread? predecessor, CancellationToken stop)
    {
        TaskLimits limits = (_job.IsSharded ? TaskLimits.Sharded : new()) with { DeadLetterBytes = _watch!.DeadLetterBytes };
        var task = new TaskContext(_job, id, limits, TimeProvider.System, _logger) { Schemas = _schemas };
        var notices = new CounterNotices(notice => _logger.LogInformation("{Notice}", notice), notice => _logger.LogWarning("{Notice}", notice));
        var monitor = new TaskMonitor(id, task.Time, _timer, notices);
        return (monitor, new(task, monitor, new KafkaLog(_watch.Cluster, new(_job.Group, monitor.Pulse, stop)), Fail, predecessor, stop));
    }

    private (GlobalRecord Global, QueryDesk Queries) Publishing()
    {
        if (_tasks.Monitors.FirstOrDefault(monitor => monitor.Report.Id.Publishes) is not { } publisher)
        {
            string? owner = _watch?.Publisher;
            string? reason = _watch?.Problem ?? (_membership?.HasJoined != true ? NotReady
                : (_tasks.Monitors.Count == 0 ? "This replica is a spare, waiting to take over" : "This replica does not run the combine task")
                    + (owner is null ? "" : $"; {owner} answers queries"));
            throw new QueryUnavailableException($"{reason}.") { Owner = owner };
        }

        TaskReport report = publisher.Report;
        return report.Global is { } global
            ? (global, publisher.Queries)
            : throw new QueryUnavailableException($"{WhyNotRunning(report)}.") { RestoreProgress = report.Phase == TaskPhase.Restoring ? report.RestoreProgress : null };
    }

    private Thread InBackground(string name, Action work)
    {
        var thread = new Thread(() =>
        {
            try
            {
                work();
            }
            catch (OperationCanceledException)
            {
                // The replica is ending.
            }
            catch (Exception failure)
            {
                Fail(failure);
            }
        })
        {
            Name = name,
            IsBackground = true,
        };
        thread.Start();
        return thread;
    }

    private void Fail(Exception failure) => _failure.TrySetResult(failure);
}
