using System.Buffers;
using Wrs.Sampling;
using Wrs.Sampling.Sharding;
using Wrs.Worker.Ingest;
using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Status;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Sharding;

/// <summary>Decodes its share of the input partitions and sends each event, packed, to the shards that hold both its ends.</summary>
internal sealed class RouteStage : IStage
{
    /// <summary>Small, because a shard can restore time order across routers only part by part.</summary>
    private const int PartBytes = 4 << 10;
    private const int BacklogOffsets = 10_000;

    private readonly TaskContext _task;
    private readonly ShardPlan _plan;
    private readonly Intake _intake;
    private readonly EdgeBatch _batch = new();
    private readonly ArrayBufferWriter<byte>[] _parts;
    private readonly long[] _partTimestamps;
    private Outbox _outbox = null!;
    private long _events;

    public RouteStage(TaskContext task, Stream? snapshot)
    {
        _task = task;
        _plan = new(task.Job.Shards);
        _intake = new(task);
        _parts = [.. Enumerable.Range(0, _plan.Count).Select(_ => new ArrayBufferWriter<byte>())];
        _partTimestamps = new long[_plan.Count];
        _events = snapshot is null ? 0 : Binary.Read(snapshot, reader => reader.ReadInt64());
    }

    public string? Problem => _intake.Problem;

    public void Save(Stream snapshot) => Binary.Write(snapshot, writer => writer.Write(_events));

    public void Replay(JournalEntry kind, ReadOnlySpan<byte> payload) =>
        _events = kind == JournalEntry.EventsRouted ? Journal.ReadValue(payload) : throw Journal.Unexpected(kind);

    public void Start(Outbox outbox) => _outbox = outbox;

    public bool TryApply(in InputRecord record, LogPartition from)
    {
        _batch.Clear();
        bool taken = _intake.TryDecode(record, from, _batch, _outbox);
        for (int i = 0; i < _batch.Count; i++)
        {
            Route(_batch[i], record.Timestamp);
        }

        _events += _batch.Count;
        return taken;
    }

    public void PrepareCommit(long lag)
    {
        _intake.LogRejections();
        _outbox.Journal.Append(JournalEntry.EventsRouted, _events);
        byte[] checkpoint = new Checkpoint(lag > BacklogOffsets, _events, _outbox.Progress).ToBytes();
        for (int shard = 0; shard < _plan.Count; shard++)
        {
            SendPart(shard);

            // Stamped with the present, a first checkpoint would hold this router's backlog behind those of all the others.
            Send(shard, new(closes: true, _outbox.Sequence, checkpoint), Math.Max(1, _outbox.Progress.EventTime));
        }
    }

    public TaskReport Describe(TaskReport report, Progress progress) => report;

    private void Route(in EdgeEvent edge, long timestamp)
    {
        foreach (int shard in _plan.ShardsOf(edge.Source, edge.Target))
        {
            ArrayBufferWriter<byte> part = _parts[shard];
            if (part.WrittenCount == 0)
            {
                _partTimestamps[shard] = timestamp;
            }

            part.Advance(PackedEvents.Write(edge, part.GetSpan(PackedEvents.MostBytes(edge))));
            if (part.WrittenCount >= PartBytes)
            {
                SendPart(shard);
            }
        }
    }

    private void SendPart(int shard)
    {
        if (_parts[shard].WrittenCount > 0)
        {
            Send(shard, new(closes: false, _outbox.Sequence, _parts[shard].WrittenSpan), _partTimestamps[shard]);
            _parts[shard].ResetWrittenCount();
        }
    }

    private void Send(int shard, StageMessage message, long timestamp) => _outbox.Send(new(_task.Job.RepartitionTopic, null, message.ToRecord())
    {
        Partition = _task.Job.RepartitionIndex(shard, _task.Id.Index),
        Timestamp = OutputRecord.Acceptable(timestamp, _task.Time),
    });
}
