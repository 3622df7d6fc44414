using System.Buffers;
using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Logging.Abstractions;
using Wrs.Formats;
using Wrs.Formats.Messages;
using Wrs.Sampling;
using Wrs.Worker.Kafka;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Commands;

/// <summary>Sends edge events to one topic, each once and in order, and checks that every one arrives.</summary>
internal sealed class EdgeProducer : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(12);

    private readonly ArrayBufferWriter<byte> _scratch = new();
    private readonly Message<byte[]?, byte[]?> _message = new();
    private readonly IProducer<byte[]?, byte[]?> _producer;
    private readonly Action<DeliveryReport<byte[]?, byte[]?>> _onDelivery;
    private readonly Cluster _cluster;
    private readonly TopicPartition _topic;
    private readonly ProgressLine _messages;
    private volatile Error? _failure;
    private long _delivered;
    private (long Delivered, long Since, bool Told) _stall = (-1, 0, false);

    public EdgeProducer(KafkaSettings kafka, string topic, ProgressLine messages)
    {
        (_topic, _messages, _onDelivery) = (new(topic, Partition.Any), messages, OnDelivery);
        _cluster = new(new() { Kafka = kafka, Inputs = [topic] }, NullLogger.Instance);
        _producer = _cluster.Producer(ClientSettings.Produce(kafka));
    }

    public long Sent { get; private set; }

    /// <summary>Reaches the cluster, and creates the topic if it is missing.</summary>
    public void PrepareTopic(int? partitions)
    {
        _cluster.RequireReachable(Patience);
        TopicMetadata topic = Describe();
        if (topic.Error.Code == ErrorCode.UnknownTopicOrPart)
        {
            Create(partitions);
        }
        else if (topic.Error.IsError && topic.Error.Code != ErrorCode.LeaderNotAvailable)
        {
            throw new StopException($"Cannot use the topic {_topic.Topic}: {topic.Error.Reason}. "
                + "Check its name, and that this user may describe and write it.");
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
            NoteStall();
            Thread.Sleep(20);
        }

        Sent++;
        NoteStall();
    }

    /// <summary>Waits until the cluster has acknowledged every event.</summary>
    public void Finish()
    {
        while (Interlocked.Read(ref _delivered) < Sent)
        {
            ThrowIfFailed();
            NoteStall();
            _producer.Flush(TimeSpan.FromMilliseconds(50));
        }
    }

    public void Dispose()
    {
        _producer.Dispose();
        _cluster.Dispose();
    }

    private TopicMetadata Describe() => _cluster.Admin.GetMetadata(_topic.Topic, Cluster.RequestTimeout).Topics[0];

    private void Create(int? partitions)
    {
        try
        {
            var topic = new TopicSpecification { Name = _topic.Topic, NumPartitions = partitions ?? -1, ReplicationFactor = -1 };
            _cluster.Admin.CreateTopicsAsync([topic], new() { RequestTimeout = Patience, OperationTimeout = Patience }).GetAwaiter().GetResult();
            _messages.Say($"Created the topic {_topic.Topic}.");
        }
        catch (CreateTopicsException error) when (error.Results[0].Error.Code == ErrorCode.TopicAlreadyExists)
        {
            // Another producer was quicker.
        }
        catch (KafkaException error)
        {
            throw new StopException($"The topic {_topic.Topic} does not exist and cannot be created: {Retries.Cause(error).Reason.TrimEnd('.')}. "
                + "Create it, or check --topic.");
        }

        // The client would otherwise hold events back until its next routine look at the cluster.
        for (long began = Stopwatch.GetTimestamp(); Describe().Error.IsError && Stopwatch.GetElapsedTime(began) < Patience;)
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
            if (error.Error.Code != ErrorCode.Local_QueueFull)
            {
                _failure ??= error.Error;
            }

            return false;
        }
    }

    private void OnDelivery(DeliveryReport<byte[]?, byte[]?> report)
    {
        if (report.Error.IsError)
        {
            _failure ??= report.Error;
        }
        else
        {
            Interlocked.Increment(ref _delivered);
        }
    }

    private void NoteStall()
    {
        long delivered = Interlocked.Read(ref _delivered);
        if (delivered != _stall.Delivered || delivered == Sent)
        {
            _stall = (delivered, Stopwatch.GetTimestamp(), false);
        }
        else if (!_stall.Told && Stopwatch.GetElapsedTime(_stall.Since) > Cluster.RequestTimeout)
        {
            _stall.Told = true;
            _messages.Warn($"the brokers at {_cluster.Settings.Kafka.Brokers} have stopped taking events; still trying.");
        }
    }

    private void ThrowIfFailed()
    {
        if (_failure is { } error)
        {
            throw new StopException(
                $"Sending to {_topic.Topic} failed after {Interlocked.Read(ref _delivered):N0} events had arrived: {SafeText.Show(error.Reason, 300)}. "
                + "Check that the brokers are up and that this user may write the topic. "
                + "Then send the file again: a job with --repeats ignore counts each edge once.");
        }
    }
}
