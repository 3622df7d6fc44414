using System.Runtime.CompilerServices;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>The order in which the seats of the waiting room were taken. They are linked in a ring, so that a removal frees its seat at once.</summary>
internal struct SeatOrder(MemoryBudget memory)
{
    private DenseList<Links> _seats = new(memory);

    public readonly long FittedBytes => _seats.FittedBytes;

    /// <summary>The seat of the edge that has waited longest.</summary>
    public int Oldest { get; private set; }

    /// <summary>The seat of the edge that came next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int After(int seat) => _seats[seat].Next;

    /// <summary>Makes the oldest seat the newest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Rotate() => Oldest = After(Oldest);

    /// <summary>Appends a seat as the newest.</summary>
    public void Add()
    {
        Oldest = _seats.Count == 0 ? 0 : Oldest;
        Link(_seats.Add(new Links { Next = Oldest, Previous = _seats.Count == 0 ? 0 : _seats[Oldest].Previous }));
    }

    /// <summary>Removes a seat, and gives its number to the last.</summary>
    public void RemoveAt(int seat)
    {
        Links freed = _seats[seat];
        _seats[freed.Previous].Next = freed.Next;
        _seats[freed.Next].Previous = freed.Previous;
        Oldest = Oldest == seat ? freed.Next : Oldest;
        if (_seats.RemoveAt(seat))
        {
            _seats[seat] = _seats.Count == 1 ? default : _seats[seat];
            Link(seat);
            Oldest = Oldest == _seats.Count ? seat : Oldest;
        }
    }

    public void SetExtent(int extent) => _seats.SetExtent(extent);

    private readonly void Link(int seat)
    {
        Links links = _seats[seat];
        _seats[links.Previous].Next = seat;
        _seats[links.Next].Previous = seat;
    }

    private struct Links
    {
        public int Previous;
        public int Next;
    }
}
