using System.Runtime.CompilerServices;
using Wrs.Sampling.Persistence;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>The latest edges, first in and first out. The seats are linked in a ring, so that a removal frees its seat at once.</summary>
internal struct WaitingRoom(MemoryBudget memory)
{
    private DenseList<Seat> _seats = new(memory);

    public readonly int Count => _seats.Count;

    public readonly long FittedBytes => _seats.FittedBytes;

    /// <summary>The seat of the edge that has waited longest.</summary>
    public int Oldest { get; private set; }

    public readonly ref SampledEdge this[int seat]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _seats[seat].Edge;
    }

    /// <summary>The seat of the edge that came next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int After(int seat) => _seats[seat].Next;

    /// <summary>Gives the oldest edge's seat to the newest edge, and returns the edge that left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SampledEdge Rotate(SampledEdge newest)
    {
        ref Seat seat = ref _seats[Oldest];
        SampledEdge oldest = seat.Edge;
        seat.Edge = newest;
        Oldest = seat.Next;
        return oldest;
    }

    /// <summary>Seats the newest edge, and returns where.</summary>
    public int Add(SampledEdge newest)
    {
        Oldest = Count == 0 ? 0 : Oldest;
        int seat = _seats.Add(new Seat { Edge = newest, Next = Oldest, Previous = Count == 0 ? 0 : _seats[Oldest].Previous });
        Link(seat);
        return seat;
    }

    /// <summary>Frees a seat, and returns whether another edge was moved into it.</summary>
    public bool RemoveAt(int seat)
    {
        Seat freed = _seats[seat];
        _seats[freed.Previous].Next = freed.Next;
        _seats[freed.Next].Previous = freed.Previous;
        Oldest = Oldest == seat ? freed.Next : Oldest;
        if (!_seats.RemoveAt(seat))
        {
            return false;
        }

        if (Count == 1)
        {
            _seats[seat].Next = _seats[seat].Previous = seat;
        }

        Link(seat);
        Oldest = Oldest == Count ? seat : Oldest;
        return true;
    }

    public void Trim() => _seats.Trim();

    public readonly void Save(StateWriter writer)
    {
        _seats.SaveLengths(writer);
        for (int left = Count, seat = Oldest; left > 0; left--, seat = After(seat))
        {
            writer.Write(this[seat]);
        }
    }

    public void Load(StateReader reader, int capacity)
    {
        for (int left = _seats.LoadLengths(reader, capacity); left > 0; left--)
        {
            Add(reader.Read<SampledEdge>());
        }
    }

    private readonly void Link(int seat)
    {
        Seat linked = _seats[seat];
        _seats[linked.Previous].Next = seat;
        _seats[linked.Next].Previous = seat;
    }

    private struct Seat
    {
        public SampledEdge Edge;
        public int Previous;
        public int Next;
    }
}
