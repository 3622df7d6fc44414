using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Wrs.Worker.Kafka;
using Wrs.Worker.Log;
using Wrs.Worker.Publishing;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Admin;

/// <summary>
/// Clears a job without reading its state, which may be damaged. The state goes first and the global record last:
/// a worker that starts after a reset was cut off finds an estimate without state, and stops.
/// </summary>
internal sealed class JobReset(Job job, Cluster cluster, Retries retries, TextWriter output)
{
    private const int TombstonesPerTransaction = 100_000;
    private readonly KafkaLog _log = new(cluster, retries);

    public void Run(bool confirmed)
    {
        RequireNoReplicas();
        string[] topics = [.. new[] { job.StateTopic, job.RepartitionTopic, job.ReportsTopic }.Where(topic => _log.Describe(topic) is not null)];
        if (!confirmed)
        {
            output.WriteLine($"This is a dry run. Resetting the job '{job.Group}' would:");
            Array.ForEach(topics, topic => output.WriteLine($"  delete the topic '{topic}'"));
            output.WriteLine($"  delete the offsets of the group '{job.Group}'");
            output.WriteLine($"  send tombstones for the {LiveKeys(stable: true).Count} records in '{job.EstimatesTopic}'");
            output.WriteLine("The input and the dead letters stay. Add --confirm to do it.");
            return;
        }

        // Either may have left a transaction open on the estimates, and might yet wake.
        _log.Fence(job.TransactionalId(new(Stage.Combine))).Dispose();
        using ILogWriter writer = _log.Fence(job.TransactionalId(new(Stage.Direct)));
        DeleteGroup();
        Array.ForEach(topics, DeleteTopic);
        List<(int Partition, string Key)> keys = LiveKeys(stable: false);
        foreach (var batch in keys.OrderBy(entry => entry.Key == EstimatePublisher.GlobalKey).Chunk(TombstonesPerTransaction))
        {
            Array.ForEach(batch, entry => writer.Send(new(job.EstimatesTopic, Encoding.UTF8.GetBytes(entry.Key), null) { Partition = entry.Partition }));
            writer.Commit([]);
        }

        output.WriteLine($"Sent tombstones for the {keys.Count} records in '{job.EstimatesTopic}'. The job '{job.Group}' is reset, and its next run starts new.");
    }

    private void RequireNoReplicas()
    {
        if (retries.Run("", () => Membership.Members(job, cluster)) is [_, ..] members)
        {
            throw new StopException(
                $"A worker of the job '{job.Group}' is running, at {string.Join(" and ", members.Select(Membership.AddressOf))}. Stop every replica first. One that was killed counts as running for 10 more seconds.");
        }
    }

    private List<(int Partition, string Key)> LiveKeys(bool stable)
    {
        HashSet<(int, string)> live = [];
        using ILogScanner scanner = _log.OpenScanner();
        for (int index = 0; index < _log.Describe(job.EstimatesTopic)?.Partitions; index++)
        {
            var partition = new LogPartition(job.EstimatesTopic, index);
            foreach (ScannedRecord record in scanner.Scan(partition, _log.Ranges([partition], stable)[0]).Where(record => record.Key is not null))
            {
                _ = record.Value is null ? live.Remove((index, record.Key!)) : live.Add((index, record.Key!));
            }
        }

        return [.. live];
    }

    private void DeleteTopic(string topic)
    {
        // Deletion takes a moment to reach every broker, and a worker started next must not find the old topic.
        retries.Run(Denials.On("Delete", [topic]), () =>
        {
            if (_log.Describe(topic) is not null)
            {
                cluster.Admin.DeleteTopicsAsync([topic], new() { RequestTimeout = Cluster.RequestTimeout, OperationTimeout = Cluster.RequestTimeout }).GetAwaiter().GetResult();
            }

            return _log.Describe(topic) is null ? topic : throw new KafkaException(new Error(ErrorCode.Local_InProgress, $"the topic '{topic}' is still being deleted"));
        });
        output.WriteLine($"Deleted the topic '{topic}'.");
    }

    private void DeleteGroup() => retries.Run("", () =>
    {
        try
        {
            cluster.Admin.DeleteGroupsAsync([job.Group], new() { RequestTimeout = Cluster.RequestTimeout }).GetAwaiter().GetResult();
            return true;
        }
        catch (DeleteGroupsException failure) when (failure.Results[0].Error.Code == ErrorCode.GroupIdNotFound)
        {
            return false;
        }
        catch (DeleteGroupsException failure) when (failure.Results[0].Error.Code == ErrorCode.GroupAuthorizationFailed)
        {
            throw Denials.Missing($"Delete on group '{job.Group}'");
        }
        catch (DeleteGroupsException failure) when (failure.Results[0].Error.Code == ErrorCode.NonEmptyGroup)
        {
            throw new StopException($"A worker of the job '{job.Group}' has just started, and nothing was reset. Stop every replica first.");
        }
    });
}
