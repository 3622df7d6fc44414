using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Wrs.Worker.Log;
using Wrs.Worker.Status;

namespace Wrs.Worker.Kafka;

/// <summary>Repeats one thread's calls through short faults. A request to stop ends the waiting, but never skips a first try.</summary>
internal sealed class Retries(string appId, Pulse pulse, CancellationToken stop)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>For a call that does no harm when repeated.</summary>
    public T Run<T>(string topicAcl, Func<T> call)
    {
        long started = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                return call();
            }
            catch (KafkaException failure)
            {
                Error cause = Cause(failure);
                ThrowIfDenied(cause, topicAcl);
                Wait(started, cause.Reason, TimeSpan.FromMilliseconds(200));
            }
        }
    }

    /// <summary>Marks one more fruitless try, and gives up once they have gone on too long.</summary>
    public void Wait(long started, string cause, TimeSpan pause = default)
    {
        pulse.Beat();
        stop.WaitHandle.WaitOne(pause);
        stop.ThrowIfCancellationRequested();
        if (Stopwatch.GetElapsedTime(started) > Patience)
        {
            throw new LogInterruptedException(cause);
        }
    }

    public void ThrowIfDenied(Error error, string topicAcl) => Denials.ThrowIfDenied(error, topicAcl, appId);

    // An administrative call reports only that some part failed. The part says why.
    public static Error Cause(KafkaException failure) => (failure switch
    {
        DescribeTopicsException topics => topics.Results.TopicDescriptions.Select(topic => topic.Error),
        ListOffsetsException offsets => offsets.Result.ResultInfos.Select(offset => offset.TopicPartitionOffsetError.Error),
        CreateTopicsException created => created.Results.Select(topic => topic.Error),
        DeleteTopicsException deleted => deleted.Results.Select(topic => topic.Error),
        DescribeConfigsException configs => configs.Results.Select(config => config.Error),
        DeleteRecordsException purged => purged.Results.Select(partition => partition.Error),
        DescribeConsumerGroupsException groups => groups.Results.ConsumerGroupDescriptions.Select(group => group.Error),
        _ => [],
    }).FirstOrDefault(error => error.IsError) ?? failure.Error;
}
