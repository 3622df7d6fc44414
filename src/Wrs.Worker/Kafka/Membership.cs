using System.Buffers.Binary;
using System.Net;
using System.Runtime.InteropServices;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Logging;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Kafka;

/// <summary>
/// A replica's place in the job's consumer group. The group shares out the partitions of the state topic, and whoever holds a
/// partition runs the task that keeps its state there. This consumer reads nothing, so no task's work can delay its polling.
/// </summary>
internal sealed class Membership : IDisposable
{
    private const char AddressMark = '@';
    private readonly IConsumer<Ignore, Ignore> _consumer;
    private readonly Cluster _cluster;
    private readonly Job _job;
    private bool _mustPause;
    private volatile bool _hasJoined;

    /// <summary><paramref name="release"/> must stop the tasks before it returns, since their next owner starts then.</summary>
    public Membership(Job job, Cluster cluster, string url, Action<IEnumerable<int>> take, Action<IEnumerable<int>> release)
    {
        (_job, _cluster) = (job, cluster);
        _consumer = cluster.Consumer(new ConsumerBuilder<Ignore, Ignore>(ClientSettings.Member(job.Settings, $"{job.Group}{AddressMark}{OwnAddress(url)}"))
            .SetPartitionsAssignedHandler((_, partitions) =>
            {
                take(partitions.Select(partition => partition.Partition.Value));
                (_hasJoined, _mustPause) = (true, true);
                return partitions.Select(partition => new TopicPartitionOffset(partition, Offset.End));
            })
            .SetPartitionsRevokedHandler((_, partitions) => release(partitions.Select(partition => partition.Partition.Value)))
            .SetPartitionsLostHandler((_, partitions) =>
            {
                _hasJoined = false;
                cluster.Logger.LogWarning("This replica lost its place in the group '{Group}'. It gives up its tasks and joins again", job.Group);
                release(partitions.Select(partition => partition.Partition.Value));
            }));
        _consumer.Subscribe(job.StateTopic);
    }

    public bool HasJoined => _hasJoined;

    /// <summary>Not for a running worker: librdkafka 2.16 can abort the process if the group's coordinator dies during this request.</summary>
    public static List<MemberDescription> Members(Job job, Cluster cluster)
    {
        try
        {
            return cluster.Admin.DescribeConsumerGroupsAsync([job.Group], new() { RequestTimeout = Cluster.RequestTimeout })
                .GetAwaiter().GetResult().ConsumerGroupDescriptions[0].Members;
        }
        catch (KafkaException failure) when (Retries.Cause(failure).Code == ErrorCode.GroupIdNotFound)
        {
            return [];
        }
    }

    /// <summary>Where the owner of the first task serves HTTP. It uses the client's older request, which is safe while brokers fail.</summary>
    public static string? PublisherAddress(Job job, Cluster cluster) =>
        cluster.Admin.ListGroup(job.Group, Cluster.RequestTimeout)?.Members.Find(member => HoldsFirstPartition(member.MemberAssignment)) is { } owner
            ? AddressOf(owner.ClientId, owner.ClientHost)
            : null;

    public static string AddressOf(MemberDescription member) => AddressOf(member.ClientId, member.Host);

    public void Poll()
    {
        try
        {
            _consumer.Consume(TimeSpan.FromMilliseconds(200));
        }
        catch (ConsumeException failure)
        {
            Denials.ThrowIfDenied(failure.Error, Denials.On("Read", [_job.StateTopic]), _job.Group);
            if (failure.Error.IsFatal || failure.Error.Code is ErrorCode.InvalidSessionTimeout or ErrorCode.InconsistentGroupProtocol)
            {
                throw new StopException(
                    $"This replica cannot join the group '{_job.Group}': {failure.Error.Reason}. Check that no other application uses the group, and that the brokers allow its session.timeout.ms.");
            }

            _cluster.Logger.LogDebug("The group's consumer reports: {Cause}", failure.Error.Reason);
        }

        if (_mustPause)
        {
            _mustPause = false;
            _consumer.Pause(_consumer.Assignment);
        }
    }

    /// <summary>Leaves the group, so that a spare takes over at once. It can block while the broker is away.</summary>
    public void Dispose()
    {
        try
        {
            _consumer.Close();
        }
        catch (KafkaException failure)
        {
            _cluster.Logger.LogDebug("Leaving the group failed: {Cause}", failure.Error.Reason);
        }

        _consumer.Dispose();
    }

    /// <summary>Where a member serves HTTP. One that listens on every interface is best reached where the broker sees it.</summary>
    private static string AddressOf(string clientId, string host)
    {
        string address = clientId[(clientId.LastIndexOf(AddressMark) + 1)..];
        host = host.TrimStart('/');
        return address.StartsWith(':') ? (host.Contains(':') ? $"[{host}]" : host) + address : address;
    }

    // Kafka's assignment, big-endian: a 16-bit version, a count of topics (0 or 1 here), the topic's name, a count of partitions, the partitions.
    private static bool HoldsFirstPartition(ReadOnlySpan<byte> assignment)
    {
        if (assignment is not [_, _, 0, 0, 0, 1, 0, var nameLength, .. var rest] || rest.Length < nameLength + sizeof(int))
        {
            return false;
        }

        ReadOnlySpan<int> numbers = MemoryMarshal.Cast<byte, int>(rest[nameLength..]);
        return numbers[1..].IndexOf(0) is >= 0 and var index && index < BinaryPrimitives.ReadInt32BigEndian(rest[nameLength..]);
    }

    private static string OwnAddress(string url) =>
        !Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) ? Dns.GetHostName()
        : uri.Host is "0.0.0.0" or "[::]" ? $":{uri.Port}"
        : $"{uri.Host}:{uri.Port}";
}
