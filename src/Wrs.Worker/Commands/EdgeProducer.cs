using System.Buffers;
using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Wrs.Formats;
using Wrs.Formats.Messages;
using Wrs.Sampling;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Commands;

/// <summary>Sends edge events to one topic, each once and in order, and checks that every one arrives.</summary>
internal sealed class EdgeProducer : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly ArrayBufferWriter<byte> _scratch = new();
    private readonly Message<byte[], byte[]> _message = new();
    private readonly IProducer<byte[], byte[]> _producer;
    private readonly Action<DeliveryReport<byte[], byte[]>> _onDelivery;
    private readonly string _brokers;
    private readonly TopicPartition _topic;
    private readonly ProgressLine _messages;
    private volatile Error? _connectionError;
    private volatile Error? _deliveryError;
    private long _delivered;
    private long _warnedAt = -1;

    public EdgeProducer(KafkaSettings kafka, string topic, ProgressLine messages)
    {
        (_brokers, _topic, _messages) = (kafka.Brokers, new(topic, Partition.Any), messages);
        var config = new ProducerConfig
        {
            ClientId = "wrs-produce",
            EnableIdempotence = true,
            Partitioner = Partitioner.Murmur2Random,
            AllowAutoCreateTopics = false,
            CompressionType = CompressionType.Lz4,
            LingerMs = 10,
            MessageTimeoutMs = 60_000,
            DeliveryReportFields = "none",
        };
        KafkaProperties.Apply(kafka, config);
        bool debugging = kafka.Properties.ContainsKey("debug");
        _onDelivery = OnDelivery;
        _producer = new ProducerBuilder<byte[], byte[]>(config)
            .SetErrorHandler((_, error) => OnError(error))
            .SetLogHandler((_, log) =>
            {
                if (debugging)
                {
                    messages.Say(SafeText.Show(log.Message, 1000));
                }
            })
            .Build();
    }

    public long Sent { get; private set; }

    /// <summary>Reaches the cluster, and creates the topic if it is missing.</summary>
    public void PrepareTopic(int? partitions)
    {
        using IAdminClient admin = new DependentAdminClientBuilder(_producer.Handle).Build();
        TopicMetadata topic = Describe(admin);
        if (topic.Error.Code == ErrorCode.UnknownTopicOrPart)
        {
            Create(admin, partitions);
        }
        else if (topic.Error.IsError && topic.Error.Code != ErrorCode.LeaderNotAvailable)
        {
            throw new StopException($"Cannot use the topic {_topic.Topic}: {topic.Error.Reason}. Check its name, and that this user may describe and write it.");
        }
        else if (partitions is not null && partitions != topic.Partitions.Count)
        {
            _messages.Warn($"the topic {_topic.Topic} exists with {topic.Partitions.Count} partitions, so --partitions has no effect.");
        }
    }

    public void Send(in EdgeEvent edge)
    {
        EventJson.WriteKey(edge, _scratch);
        _message.Key = TakeScratch();
        EventJson.Write(edge, _scratch);
        _message.Value = TakeScratch();
        while (!TryQueue())
        {
            Thread.Sleep(20);
        }

        Sent++;
    }

    /// <summary>Waits until the cluster has acknowledged every event.</summary>
    public void Finish()
    {
        while (Interlocked.Read(ref _delivered) < Sent)
        {
            ThrowIfFailed();
            _producer.Flush(TimeSpan.FromMilliseconds(50));
        }
    }

    public void Dispose() => _producer.Dispose();

    private TopicMetadata Describe(IAdminClient admin)
    {
        long began = Stopwatch.GetTimestamp();
        for (var wait = TimeSpan.FromSeconds(1); ; wait *= 2)
        {
            try
            {
                TimeSpan left = Patience - Stopwatch.GetElapsedTime(began);
                return admin.GetMetadata(_topic.Topic, left < wait ? left.Duration() : wait).Topics[0];
            }
            catch (KafkaException error)
            {
                Error cause = _connectionError ?? error.Error;
                if (cause.Code == ErrorCode.Local_Authentication)
                {
                    throw new StopException($"The brokers at {_brokers} refused the login: {SafeText.Show(cause.Reason, 300)}. Check the sasl.* properties.");
                }

                if (Stopwatch.GetElapsedTime(began) >= Patience)
                {
                    throw new StopException($"Cannot reach a broker at {_brokers}: {SafeText.Show(cause.Reason, 300)}. Check --brokers, that Kafka is running, and any TLS or SASL properties.");
                }

                Thread.Sleep(100);
                wait = wait > Patience ? Patience : wait;
            }
        }
    }

    private void Create(IAdminClient admin, int? partitions)
    {
        try
        {
            var topic = new TopicSpecification { Name = _topic.Topic, NumPartitions = partitions ?? -1, ReplicationFactor = -1 };
            admin.CreateTopicsAsync([topic], new() { RequestTimeout = Patience, OperationTimeout = Patience }).GetAwaiter().GetResult();
            _messages.Say($"Created the topic {_topic.Topic}.");
        }
        catch (CreateTopicsException error) when (error.Results[0].Error.Code == ErrorCode.TopicAlreadyExists)
        {
            // Another producer was quicker.
        }
        catch (KafkaException error)
        {
            string cause = (error as CreateTopicsException)?.Results[0].Error.Reason ?? error.Error.Reason;
            throw new StopException($"The topic {_topic.Topic} does not exist and cannot be created: {cause.TrimEnd('.')}. Create it, or check --topic.");
        }

        // The client would otherwise hold events back until its next routine look at the cluster.
        for (long began = Stopwatch.GetTimestamp(); Describe(admin).Error.IsError && Stopwatch.GetElapsedTime(began) < Patience;)
        {
            Thread.Sleep(50);
        }
    }

    private byte[] TakeScratch()
    {
        byte[] bytes = _scratch.WrittenSpan.ToArray();
        _scratch.ResetWrittenCount();
        return bytes;
    }

    private bool TryQueue()
    {
        ThrowIfFailed();
        try
        {
            _producer.Produce(_topic, _message, _onDelivery);
            return true;
        }
        catch (KafkaException error)
        {
            _deliveryError ??= error.Error.Code == ErrorCode.Local_QueueFull ? null : error.Error;
            return false;
        }
    }

    private void OnDelivery(DeliveryReport<byte[], byte[]> report)
    {
        if (report.Error.IsError)
        {
            _deliveryError ??= report.Error;
        }
        else
        {
            Interlocked.Increment(ref _delivered);
        }
    }

    private void OnError(Error error)
    {
        if (error.IsFatal)
        {
            _deliveryError ??= error;
        }
        else if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            _connectionError = error;
        }
        else if (Sent > 0 && _warnedAt != _delivered)
        {
            _warnedAt = _delivered;
            _messages.Warn($"lost the brokers at {_brokers}; trying again.");
        }
    }

    private void ThrowIfFailed()
    {
        if (_deliveryError is { } error)
        {
            string cause = error.Code == ErrorCode.Local_MsgTimedOut && _connectionError is { } connection ? connection.Reason : error.Reason;
            throw new StopException($"Sending to {_topic.Topic} failed after {Interlocked.Read(ref _delivered):N0} events had arrived: {SafeText.Show(cause, 300)}. "
                + "Check the cluster and the topic, then send the file again; a job with --repeats ignore counts each edge once.");
        }
    }
}
