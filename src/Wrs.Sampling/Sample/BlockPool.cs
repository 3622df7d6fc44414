using System.Runtime.CompilerServices;
using Wrs.Sampling.Persistence;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>
/// The blocks of all neighbour lists, with a free chain for each size. Memory is taken in whole groups, so none straddles
/// a page, and how much has been taken depends only on how many blocks of each size were made, not on where they lie.
/// </summary>
internal sealed class BlockPool
{
    private const uint End = uint.MaxValue;

    private readonly MemoryBudget _memory;
    private PagedArray<ulong> _entries;
    private PerOrder _free;
    private PerOrder _made;
    private long _length;

    public BlockPool(MemoryBudget memory)
    {
        (_memory, _entries) = (memory, new(memory));
        Clear();
    }

    /// <summary>The first value of the block, or group of a block, that starts at an entry.</summary>
    public ref uint this[uint entry]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.As<ulong, uint>(ref _entries[entry]);
    }

    public bool HasFree(int order) => _free[order] != End;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanAfford(int order) => HasFree(order) || _memory.HasRoomFor((long)EntriesTaken(order) * NeighbourList.EntryBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Allocate(int order)
    {
        if (!HasFree(order))
        {
            Make(order);
        }

        uint block = _free[order];
        _free[order] = this[block];
        return block;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Free(uint block, int order)
    {
        this[block] = _free[order];
        _free[order] = block;
    }

    public void Clear()
    {
        _memory.Release(_length * NeighbourList.EntryBytes);
        _entries.Resize(_length = 0);
        _made = default;
        ((Span<uint>)_free).Fill(End);
    }

    public void Save(StateWriter writer) => writer.Write(_made);

    public void Load(StateReader reader)
    {
        PerOrder made = reader.Read<PerOrder>();
        for (int order = NeighbourList.MaxOrder; order > 0; order--)
        {
            while (_made[order] < made[order])
            {
                StateReader.Require(_memory.HasRoomFor((long)EntriesTaken(order) * NeighbourList.EntryBytes), "its lists pass its memory cap");
                Make(order);
            }
        }
    }

    private static int EntriesTaken(int order) => Math.Max(1 << order, Lanes.Count);

    private void Make(int order)
    {
        long start = _length;
        _length += EntriesTaken(order);
        _entries.Reserve(_length);
        _memory.Take((_length - start) * NeighbourList.EntryBytes);
        for (long block = start; block < _length; block += 1 << order)
        {
            Free((uint)block, order);
            _made[order]++;
        }
    }

    [InlineArray(32)]
    private struct PerOrder
    {
        private uint _first;
    }
}
