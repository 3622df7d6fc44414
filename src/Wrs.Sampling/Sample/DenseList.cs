using System.Runtime.CompilerServices;
using Wrs.Sampling.Persistence;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>A paged list that is charged to the budget for the longest it has been since it was last trimmed.</summary>
internal struct DenseList<T>(MemoryBudget memory)
    where T : unmanaged
{
    private PagedArray<T> _items = new(memory);
    private int _longest;

    public int Count { get; private set; }

    public readonly long FittedBytes => (long)Count * Unsafe.SizeOf<T>();

    public readonly ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _items[(uint)index];
    }

    /// <summary>Appends an item and returns its index.</summary>
    public int Add(T item)
    {
        if (Count == _longest)
        {
            Charge(Count + 1);
        }

        this[Count] = item;
        return Count++;
    }

    /// <summary>Removes an item by moving the last into its place, and returns whether that was another.</summary>
    public bool RemoveAt(int index)
    {
        this[index] = this[--Count];
        return index < Count;
    }

    public void Trim()
    {
        Charge(Count);
        _items.Resize(Count);
    }

    /// <summary>Saves the lengths; the owner saves the items.</summary>
    public readonly void SaveLengths(StateWriter writer)
    {
        writer.Write<long>(_longest);
        writer.Write<long>(Count);
    }

    /// <summary>Returns how many items the owner is to add.</summary>
    public int LoadLengths(StateReader reader, int capacity)
    {
        Charge((int)reader.ReadCount(0, Math.Min(NeighbourList.MaxCount, memory.Limit / Unsafe.SizeOf<T>())));
        return (int)reader.ReadCount(0, Math.Min(_longest, capacity));
    }

    private void Charge(int length)
    {
        memory.Take((long)(length - _longest) * Unsafe.SizeOf<T>());
        _items.Reserve(_longest = length);
    }
}
