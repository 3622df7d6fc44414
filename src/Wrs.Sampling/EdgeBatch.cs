using System.Runtime.CompilerServices;

namespace Wrs.Sampling;

/// <summary>A reusable, ordered buffer of edge events. Once it has grown to its working size it allocates nothing.</summary>
public sealed class EdgeBatch
{
    private Entry[] _entries = new Entry[64];
    private byte[] _text = new byte[1024];
    private int _textLength;

    /// <summary>The number of events held.</summary>
    public int Count { get; private set; }

    internal ReadOnlySpan<Entry> Entries => _entries.AsSpan(0, Count);

    /// <summary>The event at a position.</summary>
    public EdgeEvent this[int index]
    {
        get
        {
            ref readonly Entry entry = ref Entries[index];
            return new(entry.Operation, Source(entry), Target(entry));
        }
    }

    /// <summary>Appends an event, copying its ids.</summary>
    public void Append(EdgeOperation operation, scoped NodeId source, scoped NodeId target)
    {
        if (Count == _entries.Length)
        {
            Array.Resize(ref _entries, Count * 2);
        }

        int textStart = _textLength;
        _entries[Count++] = new(Store(source), Store(target), textStart, (short)source.Text.Length, (short)target.Text.Length, operation);
    }

    /// <summary>Drops every event after the first <paramref name="count"/>.</summary>
    public void Truncate(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)Count, nameof(count));
        if (count < Count)
        {
            _textLength = _entries[count].TextStart;
            Count = count;
        }
    }

    /// <summary>Drops every event.</summary>
    public void Clear() => Truncate(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal NodeId Source(scoped in Entry entry) => Id(entry.Source, entry.SourceLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal NodeId Target(scoped in Entry entry) => Id(entry.Target, entry.TargetLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private NodeId Id(long value, int length) => length == 0 ? NodeId.FromNumber(value) : new(0, _text.AsSpan((int)value, length));

    private long Store(scoped NodeId id)
    {
        if (id.IsNumber)
        {
            return id.Number;
        }

        if (_text.Length - _textLength < NodeId.MaxBytes)
        {
            Array.Resize(ref _text, _text.Length * 2);
        }

        int start = _textLength;
        id.Text.CopyTo(_text.AsSpan(start));
        _textLength += id.Text.Length;
        return start;
    }

    /// <summary>An endpoint of length 0 is an integer id; any other is a position in the text buffer.</summary>
    internal readonly record struct Entry(long Source, long Target, int TextStart, short SourceLength, short TargetLength, EdgeOperation Operation);
}
