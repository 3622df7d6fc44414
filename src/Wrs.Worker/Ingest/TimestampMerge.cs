using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Ingest;

/// <summary>
/// Merges partitions by record timestamp, each in its own order. The estimator lives on arrival order, and a client
/// hands over a backlog in long runs per partition. The merge waits for a partition known to have more, never for an idle one.
/// </summary>
internal sealed class TimestampMerge : IDisposable
{
    /// <summary>Order across partitions buys accuracy, not correctness, so a partition without a leader holds the rest up no longer than this.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly ILogStream _stream;
    private readonly Lane[] _lanes;
    private readonly PriorityQueue<Lane, Turn> _heads = new();
    private readonly Func<LogPartition, bool> _expectsMore;
    private readonly TimeProvider _time;
    private readonly int _limitBytes;
    private long _bufferedBytes;
    private long _turns;
    private int _awaited;
    private (DateTimeOffset Time, long BufferedBytes)? _waitingSince;

    public TimestampMerge(ILogStream stream, IReadOnlyList<Cursor> cursors, IReadOnlyList<OffsetRange> ranges, Func<LogPartition, bool> expectsMore, int limitBytes, TimeProvider time)
    {
        (_stream, _expectsMore, _limitBytes, _time) = (stream, expectsMore, limitBytes, time);
        Stack<RecordQueue.Segment> spare = [];
        _lanes = [.. cursors.Select((cursor, source) => new Lane(source, cursor, new(spare)) { Fetched = cursor.Next, End = ranges[source].End })];
        Array.ForEach(_lanes, DecideWhetherToWait);
    }

    /// <summary>Set whenever a cursor moves; the caller clears it.</summary>
    public bool Moved { get; set; }

    private bool CanYield => _awaited == 0 && _heads.Count > 0;

    /// <summary>Takes in what the client has fetched. It blocks, for at most <paramref name="wait"/>, only when there is nothing to yield.</summary>
    public void Fill(int mostRecords, TimeSpan wait)
    {
        // Reading ahead lets a burst on partitions that were idle be merged too.
        int wanted = !CanYield || _bufferedBytes < _limitBytes / 8 ? mostRecords : 0;
        for (int taken = 0; taken < wanted; taken++)
        {
            if (!Receive(taken == 0 && !CanYield ? wait : TimeSpan.Zero))
            {
                break;
            }
        }

        if (_awaited == 0 || _heads.Count == 0)
        {
            _waitingSince = null;
        }
        else if (_waitingSince is not { } since || _bufferedBytes - since.BufferedBytes > _limitBytes / 8)
        {
            // While records pour in, the awaited ones may be just behind them. The limit on the buffer ends that wait.
            _waitingSince = (_time.GetUtcNow(), _bufferedBytes);
        }
        else if (_time.GetUtcNow() - since.Time >= Patience)
        {
            Array.ForEach(_lanes, lane => SetAwaited(lane, false));
        }
    }

    public bool TryPeek(out InputRecord record, out LogPartition from)
    {
        if (!CanYield)
        {
            record = default;
            from = default;
            return false;
        }

        Lane lane = _heads.Peek();
        record = lane.Queue.Peek();
        from = lane.Cursor.Partition;
        return true;
    }

    /// <summary>Moves the cursor past the record last peeked.</summary>
    public void Advance()
    {
        Lane lane = _heads.Peek();
        _bufferedBytes -= lane.Queue.Dequeue(out long offset);
        _waitingSince = null;
        Moved = true;
        if (lane.Queue.IsEmpty)
        {
            _heads.Dequeue();
            lane.Cursor.Next = lane.Fetched;
            DecideWhetherToWait(lane);
        }
        else
        {
            _heads.DequeueEnqueue(lane, new(lane.Queue.FirstTimestamp, _turns++));
            lane.Cursor.Next = offset + 1;
        }

        // Resuming takes a while, so it starts while the partition still has records to give.
        if (lane.ResumeAtBytes >= lane.Queue.Bytes)
        {
            lane.ResumeAtBytes = -1;
            _stream.Resume(lane.Source);
        }
    }

    /// <summary>Takes the ends from the broker, which the client does not learn while it is not fetching.</summary>
    public void NoteEnds(IReadOnlyList<long> ends)
    {
        foreach ((Lane lane, long end) in _lanes.Zip(ends))
        {
            lane.End = Math.Max(lane.End, end);
        }
    }

    public PartitionLag[] Lag() => Array.ConvertAll(_lanes, lane => new PartitionLag(
        lane.Cursor.Partition.Topic, lane.Cursor.Partition.Index, Math.Max(0, Math.Max(lane.End, _stream.LastKnownEnd(lane.Source)) - lane.Cursor.Next)));

    public void Dispose() => _stream.Dispose();

    private bool Receive(TimeSpan wait)
    {
        PollOutcome outcome = _stream.Poll(wait, out InputRecord record);
        if (outcome == PollOutcome.Record)
        {
            Buffer(_lanes[record.Source], record);
        }
        else if (outcome == PollOutcome.EndOfPartition)
        {
            ReachEnd(_lanes[record.Source], record.Offset);
        }

        return outcome != PollOutcome.Nothing;
    }

    private void Buffer(Lane lane, in InputRecord record)
    {
        if (lane.Queue.IsEmpty)
        {
            _heads.Enqueue(lane, new(record.Timestamp, _turns++));
            SetAwaited(lane, false);
        }

        _bufferedBytes += lane.Queue.Enqueue(record);
        lane.Fetched = record.Offset + 1;
        lane.AtEnd = false;
        if (_bufferedBytes > _limitBytes && lane.Queue.Bytes > _limitBytes / (2 * _lanes.Length) && lane.ResumeAtBytes < 0)
        {
            lane.ResumeAtBytes = lane.Queue.Bytes / 2;
            _stream.Pause(lane.Source);
        }
    }

    // The end lies past any transaction markers, which would otherwise show as lag for ever.
    private void ReachEnd(Lane lane, long end)
    {
        lane.AtEnd = true;
        lane.Fetched = Math.Max(lane.Fetched, end);
        if (lane.Queue.IsEmpty)
        {
            Moved |= lane.Cursor.Next != lane.Fetched;
            lane.Cursor.Next = lane.Fetched;
            SetAwaited(lane, lane.Awaited && _expectsMore(lane.Cursor.Partition));
        }
    }

    private void DecideWhetherToWait(Lane lane)
    {
        if (!lane.AtEnd && lane.Fetched >= lane.End)
        {
            lane.End = Math.Max(lane.End, _stream.LastKnownEnd(lane.Source));
        }

        SetAwaited(lane, (!lane.AtEnd && lane.Fetched < lane.End) || _expectsMore(lane.Cursor.Partition));
    }

    private void SetAwaited(Lane lane, bool awaited)
    {
        _awaited += (awaited ? 1 : 0) - (lane.Awaited ? 1 : 0);
        lane.Awaited = awaited;
    }

    /// <summary>Partitions whose records share a timestamp take turns.</summary>
    private readonly record struct Turn(long Timestamp, long Number) : IComparable<Turn>
    {
        public int CompareTo(Turn other) => Timestamp == other.Timestamp ? Number.CompareTo(other.Number) : Timestamp.CompareTo(other.Timestamp);
    }

    private sealed class Lane(int source, Cursor cursor, RecordQueue queue)
    {
        public int Source { get; } = source;

        public Cursor Cursor { get; } = cursor;

        public RecordQueue Queue { get; } = queue;

        /// <summary>Everything before this offset is applied or in the queue.</summary>
        public long Fetched { get; set; }

        public long End { get; set; }

        /// <summary>The broker had nothing more that is committed, though <see cref="End"/> may lie past an open transaction.</summary>
        public bool AtEnd { get; set; }

        public bool Awaited { get; set; }

        /// <summary>Negative unless paused.</summary>
        public long ResumeAtBytes { get; set; } = -1;
    }
}
