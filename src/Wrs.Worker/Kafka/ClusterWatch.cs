using System.Diagnostics;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using Wrs.Worker.Ingest;
using Wrs.Worker.Log;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Kafka;

/// <summary>Keeps looking at what a replica needs of the cluster: a broker that answers, the input, and the job's own topics in order.</summary>
internal sealed class ClusterWatch(Job job, Cluster cluster, Pulse pulse, Func<bool> publishesHere, CancellationToken stop)
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private readonly KafkaLog _log = new(cluster, new(job.Group, pulse, stop));
    private readonly OwnTopics _topics = new(job, cluster, new(job.Group, pulse, stop));
    private volatile string? _problem = "The worker is starting";
    private volatile string? _publisher;
    private volatile bool _isPrepared;
    private long _checkedAt;
    private long _warnedAt;
    private bool _hasConnected;

    public Cluster Cluster => cluster;

    public string? Problem => _problem;

    /// <summary>Whether the topics have been found in order at least once.</summary>
    public bool IsPrepared => _isPrepared;

    public int DeadLetterBytes => _topics.DeadLetterBytes;

    /// <summary>The address of the replica that answers queries, as last seen.</summary>
    public string? Publisher => _publisher;

    public void Run()
    {
        do
        {
            pulse.Beat();
            Report(Look());
        }
        while (!stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(2)));
    }

    private string? Look()
    {
        if (cluster.Probe() is { } unreachable)
        {
            // Once running, a replica rides out a refusal too: credentials may be in the middle of a change.
            if (!_hasConnected)
            {
                cluster.ThrowIfRefused();
            }

            return unreachable;
        }

        _hasConnected = true;
        try
        {
            if (job.Settings.Inputs.FirstOrDefault(topic => _log.Describe(topic) is null) is { } missing)
            {
                return InputTopics.Missing(missing);
            }

            CheckOwnTopics();
            FindPublisher();
            return null;
        }
        catch (LogInterruptedException interruption)
        {
            return $"The cluster cannot be used now: {interruption.Message}";
        }
    }

    private void CheckOwnTopics()
    {
        if (!_isPrepared)
        {
            _topics.RequireSameLayout();
            _topics.Ensure();
            _topics.RequireReadable();
            _checkedAt = Stopwatch.GetTimestamp();
            _isPrepared = true;
        }
        else if (Stopwatch.GetElapsedTime(_checkedAt) > Minute)
        {
            _topics.Ensure();
            _checkedAt = Stopwatch.GetTimestamp();
        }
    }

    private void FindPublisher()
    {
        try
        {
            _publisher = cluster.IsMock || publishesHere() ? null : Membership.PublisherAddress(job, cluster);
        }
        catch (KafkaException)
        {
            // Only a courtesy to those who ask the wrong replica.
            _publisher = null;
        }
    }

    private void Report(string? problem)
    {
        if (problem is null)
        {
            if (_warnedAt != 0)
            {
                cluster.Logger.LogInformation("The cluster is in order");
            }

            _warnedAt = 0;
        }
        else if (_warnedAt == 0 || Stopwatch.GetElapsedTime(_warnedAt) > Minute || problem.Split('(')[0] != _problem?.Split('(')[0])
        {
            cluster.Logger.LogWarning("{Problem}. The worker keeps trying", problem);
            _warnedAt = Stopwatch.GetTimestamp();
        }

        _problem = problem;
    }
}
