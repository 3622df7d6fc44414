using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Wrs.Worker.Log;

namespace Wrs.Worker.Ingest;

/// <summary>One partition's buffered records, packed into recycled segments so that buffering makes no garbage.</summary>
internal sealed class RecordQueue(int source, Stack<RecordQueue.Segment> spare)
{
    private const int SegmentBytes = 16 << 10;
    private static readonly int HeaderBytes = Unsafe.SizeOf<Header>();
    private Segment? _first;
    private Segment? _last;

    public bool IsEmpty => _first is null;

    public long Bytes { get; private set; }

    public long FirstTimestamp => FirstHeader.Timestamp;

    private Header FirstHeader => MemoryMarshal.Read<Header>(_first!.Unread);

    /// <summary>Returns the bytes that the record takes.</summary>
    public int Enqueue(in InputRecord record)
    {
        var header = new Header(record.Offset, record.Timestamp, record.Key.Length, record.Value.Length, record.Headers.Length, record.HasKey);
        int size = header.Size;
        Segment segment = _last is { } last && last.Bytes.Length - last.End >= size ? last : AddSegment(size);
        Span<byte> into = segment.Bytes.AsSpan(segment.End, size);
        MemoryMarshal.Write(into, header);
        record.Key.CopyTo(into[HeaderBytes..]);
        record.Value.CopyTo(into[(HeaderBytes + header.KeyLength)..]);
        record.Headers.CopyTo(into[^header.HeadersLength..]);
        segment.End += size;
        Bytes += size;
        return size;
    }

    public InputRecord Peek()
    {
        Header header = FirstHeader;
        ReadOnlySpan<byte> body = _first!.Unread[HeaderBytes..header.Size];
        return new()
        {
            Source = source,
            Offset = header.Offset,
            Timestamp = header.Timestamp,
            HasKey = header.HasKey,
            Key = body[..header.KeyLength],
            Value = body.Slice(header.KeyLength, header.ValueLength),
            Headers = body[^header.HeadersLength..],
        };
    }

    /// <summary>Returns the bytes freed.</summary>
    public int Dequeue(out long offset)
    {
        Header header = FirstHeader;
        Segment segment = _first!;
        offset = header.Offset;
        segment.Start += header.Size;
        Bytes -= header.Size;
        if (segment.Start == segment.End)
        {
            _first = segment.Next;
            _last = _first is null ? null : _last;
            Recycle(segment);
        }

        return header.Size;
    }

    private Segment AddSegment(int size)
    {
        // A large record gets a segment of its own size, or half of every segment could go to waste uncounted.
        Segment segment = size > SegmentBytes / 4 ? new(size) : spare.TryPop(out Segment? used) ? used : new(SegmentBytes);
        if (_last is null)
        {
            _first = segment;
        }
        else
        {
            _last.Next = segment;
        }

        return _last = segment;
    }

    private void Recycle(Segment segment)
    {
        if (segment.Bytes.Length == SegmentBytes)
        {
            (segment.Start, segment.End, segment.Next) = (0, 0, null);
            spare.Push(segment);
        }
    }

    internal sealed class Segment(int size)
    {
        public byte[] Bytes { get; } = new byte[size];

        public int Start { get; set; }

        public int End { get; set; }

        public Segment? Next { get; set; }

        public ReadOnlySpan<byte> Unread => Bytes.AsSpan(Start, End - Start);
    }

    private readonly record struct Header(long Offset, long Timestamp, int KeyLength, int ValueLength, int HeadersLength, bool HasKey)
    {
        public int Size => HeaderBytes + KeyLength + ValueLength + HeadersLength;
    }
}
