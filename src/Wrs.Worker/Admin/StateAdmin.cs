using Microsoft.Extensions.Logging.Abstractions;
using Wrs.Sampling;
using Wrs.Worker.Kafka;
using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.Settings;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Admin;

/// <summary>The <c>wrs state</c> commands. Those that only read fence no one, so they are safe beside a running worker.</summary>
internal static class StateAdmin
{
    private const int ReadAttempts = 5;

    public static void Inspect(WorkerSettings settings, TextWriter output) => Connected(settings, (cluster, retries) =>
    {
        var log = new KafkaLog(cluster, retries);
        Job job = StoredJob(settings, log);
        StateSummary.WriteJob(job, retries.Run("", () => Membership.Members(job, cluster)).ConvertAll(Membership.AddressOf), output);
        for (int partition = 0; partition < job.TaskCount; partition++)
        {
            TaskId id = job.TaskAt(partition);
            var stored = Restore(job, id, log);
            StateSummary.WriteTask(id, stored?.Manifest, stored?.Stage.Describe(new(id), stored.Value.Manifest.Progress), output);
        }
    });

    public static void Export(WorkerSettings settings, Action<GlobalRecord> global, Action<NodeEstimate> node) => Connected(settings, (cluster, retries) =>
    {
        var log = new KafkaLog(cluster, retries);
        Job job = StoredJob(settings, log);
        var (manifest, stage) = Restore(job, job.TaskAt(0), log) ?? throw NoState(job);
        global(stage.Describe(new(job.TaskAt(0)), manifest.Progress).Global!);
        foreach (NodeEstimate estimate in stage.Publisher!.Counts.Nodes())
        {
            node(estimate);
        }
    });

    public static void Reset(WorkerSettings settings, bool confirmed, TextWriter output) =>
        Connected(settings, (cluster, retries) => new JobReset(new(settings), cluster, retries, output).Run(confirmed));

    private static void Connected(WorkerSettings settings, Action<Cluster, Retries> work)
    {
        using var cluster = new Cluster(settings, NullLogger.Instance);
        cluster.RequireReachable(patience: TimeSpan.Zero);
        try
        {
            work(cluster, new(settings.AppId, new(TimeProvider.System), CancellationToken.None));
        }
        catch (LogInterruptedException interruption)
        {
            throw new StopException($"The command was cut off: {interruption.Message}. Run it again.");
        }
    }

    /// <summary>The job as it is stored, so that the user need not repeat its <c>--shards</c>.</summary>
    private static Job StoredJob(WorkerSettings settings, KafkaLog log)
    {
        var job = new Job(settings);
        Manifest stored = (log.Describe(job.StateTopic) is null ? null : StateReader.PeekManifest(log, new(job.StateTopic, 0))) ?? throw NoState(job);
        return new(settings with { Shards = stored.Shards, Routers = stored.Routers });
    }

    private static StopException NoState(Job job) => new($"The job '{job.Group}' has no stored state in '{job.StateTopic}'. Check --app-id and --brokers.");

    private static (Manifest Manifest, IStage Stage)? Restore(Job job, TaskId id, KafkaLog log)
    {
        var task = new TaskContext(job, id, new(), TimeProvider.System, NullLogger.Instance);
        using ILogScanner scanner = log.OpenScanner();
        var reader = new StateReader(log, scanner, job.StateOf(id), onlooker: true);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return reader.ReadManifest() is { } manifest ? (manifest, reader.Restore(manifest, task.OpenStage, _ => { })) : null;
            }
            catch (LogInterruptedException) when (attempt < ReadAttempts)
            {
                // A running worker replaced the snapshot meanwhile.
            }
        }
    }
}
