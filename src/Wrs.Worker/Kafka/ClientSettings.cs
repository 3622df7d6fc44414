using Confluent.Kafka;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Kafka;

/// <summary>The librdkafka settings of each kind of client. The user's properties go on top; the ones that would break a guarantee never get here.</summary>
internal static class ClientSettings
{
    /// <summary>No batch is larger, unless it is one large dead letter.</summary>
    public const int BatchBytes = 600_000;

    public const int DeadLetterBytes = 10 << 20;

    public static AdminClientConfig Admin(WorkerSettings settings) => Finish(settings, new AdminClientConfig());

    public static ConsumerConfig Input(WorkerSettings settings, int partitions) => Consumer(settings, new()
    {
        // The default of a second, spent whenever the prefetch queue is full, costs three quarters of the throughput.
        FetchQueueBackoffMs = 10,
        FetchWaitMaxMs = 100,

        // Prefetch lies outside the heap and counts against the process's memory bound.
        QueuedMinMessages = 50_000,
        QueuedMaxMessagesKbytes = settings.Shards > 1 ? 4 << 10 : 16 << 10,
        FetchMaxBytes = InputFetchBytes(settings),

        // The merge needs records of every partition, and the broker fills a fetch from the first one on, so each gets a share.
        // A batch larger than the share comes only once the merge has paused the partitions before it.
        MaxPartitionFetchBytes = Math.Clamp(InputFetchBytes(settings) / Math.Max(partitions, 1), 16 << 10, 1 << 20),

        // Each field costs an allocation per record. With one topic its name is known.
        ConsumeResultFields = settings.Inputs.Count > 1 ? "timestamp,headers,topic" : "timestamp,headers",
    });

    public static ConsumerConfig Scan(WorkerSettings settings) => Consumer(settings, new()
    {
        FetchQueueBackoffMs = 2,
        FetchWaitMaxMs = 10,
        QueuedMaxMessagesKbytes = 16 << 10,
        MaxPartitionFetchBytes = 4 << 20,
        FetchMaxBytes = 4 << 20,
        ConsumeResultFields = "none",
    });

    public static ConsumerConfig Member(WorkerSettings settings, string clientId)
    {
        ConsumerConfig config = Consumer(settings, new()
        {
            PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky,
            SessionTimeoutMs = 10_000,
            HeartbeatIntervalMs = 1_000,
        });
        config.ClientId = clientId;
        config.AutoOffsetReset = AutoOffsetReset.Latest;
        return config;
    }

    public static ProducerConfig Writer(WorkerSettings settings, string transactionalId) => Finish(settings, new ProducerConfig
    {
        TransactionalId = transactionalId,

        // The same placement of keys as Java's clients.
        Partitioner = Partitioner.Murmur2Random,

        // A failed delivery fails the commit, so reports would only cost time.
        EnableDeliveryReports = false,
        QueueBufferingMaxKbytes = 16 << 10,
        BatchSize = BatchBytes,
        MessageMaxBytes = DeadLetterBytes,

        // A transaction that follows another closely is told to retry.
        RetryBackoffMs = 20,
    });

    /// <summary>For <c>wrs produce</c>, which belongs to no job.</summary>
    public static ProducerConfig Produce(KafkaSettings kafka)
    {
        var config = new ProducerConfig
        {
            ClientId = "wrs-produce",
            EnableIdempotence = true,
            Partitioner = Partitioner.Murmur2Random,
            AllowAutoCreateTopics = false,
            CompressionType = CompressionType.Lz4,
            LingerMs = 10,
            ReconnectBackoffMaxMs = 2_000,

            // Long enough for a broker to restart.
            MessageTimeoutMs = 60_000,
            DeliveryReportFields = "none",
        };
        KafkaProperties.Apply(kafka, config);
        return config;
    }

    private static int InputFetchBytes(WorkerSettings settings) => settings.Shards > 1 ? 2 << 20 : 6 << 20;

    private static ConsumerConfig Consumer(WorkerSettings settings, ConsumerConfig config)
    {
        config.GroupId = settings.AppId;
        config.IsolationLevel = IsolationLevel.ReadCommitted;
        config.EnableAutoCommit = false;
        config.EnableAutoOffsetStore = false;
        config.EnablePartitionEof = true;
        config.AutoOffsetReset = AutoOffsetReset.Error;
        return Finish(settings, config);
    }

    private static T Finish<T>(WorkerSettings settings, T config)
        where T : ClientConfig
    {
        config.ClientId = settings.AppId;

        // A broker that creates a topic on first use gives it the wrong policy.
        config.AllowAutoCreateTopics = false;
        config.EnableMetricsPush = false;
        config.Set("reconnect.backoff.max.ms", "2000");
        config.Set("socket.keepalive.enable", "true");
        config.Set("socket.nagle.disable", "true");
        KafkaProperties.Apply(settings.Kafka, config);
        return config;
    }
}
