using System.Numerics;
using System.Runtime.CompilerServices;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>Two sampled edges that meet at a node, by their places in the sample.</summary>
internal readonly record struct Wedge(int Centre, uint First, uint Second);

/// <summary>The neighbour lists of the sampled graph. The order within a list is not saved, so no result may depend on it.</summary>
internal sealed class Adjacency
{
    private readonly MemoryBudget _memory;
    private readonly BlockPool _pool;
    private readonly HubTables _hubs;

    public Adjacency(MemoryBudget memory, uint salt)
    {
        (_memory, _pool) = (memory, new(memory));
        _hubs = new(_pool, salt);
    }

    public BlockPool Pool => _pool;

    /// <summary>The place of the edge to a neighbour, or a null reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref uint Find(NeighbourList list, int neighbour)
    {
        if (list.IsHub)
        {
            return ref _hubs.Find(list, (uint)neighbour);
        }

        if (list.Count == 0)
        {
            return ref Unsafe.NullRef<uint>();
        }

        ref uint block = ref _pool[list.Block];
        int lane = BitOperations.TrailingZeroCount(Lanes.Match(ref block, (uint)neighbour));
        return ref lane < list.Count ? ref Lanes.At(ref block, (1 << list.Order) + lane) : ref Unsafe.NullRef<uint>();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref NeighbourList list, int neighbour, uint place)
    {
        if (list.Count >= list.Capacity)
        {
            Grow(ref list);
        }

        Append(ref list, (uint)neighbour, place);
    }

    /// <summary>Removes a neighbour that is present.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(ref NeighbourList list, int neighbour)
    {
        NeighbourList rest = list;
        rest.Count--;
        if (rest.IsHub)
        {
            _hubs.Remove(rest, (uint)neighbour);
        }
        else
        {
            ref uint neighbours = ref _pool[rest.Block];
            ref uint places = ref Lanes.At(ref neighbours, 1 << rest.Order);
            int lane = BitOperations.TrailingZeroCount(Lanes.Match(ref neighbours, (uint)neighbour));
            Lanes.At(ref neighbours, lane) = Lanes.At(ref neighbours, rest.Count);
            Lanes.At(ref places, lane) = Lanes.At(ref places, rest.Count);
        }

        list = rest;
        if (rest.Count <= rest.SparseCount)
        {
            Shrink(ref list);
        }
    }

    /// <summary>An empty list with a block of the given order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public NeighbourList Create(int order)
    {
        var list = new NeighbourList { Block = order == 0 ? 0 : _pool.Allocate(order), Order = order };
        if (list.IsHub)
        {
            _hubs.Clear(list);
        }

        return list;
    }

    /// <summary>
    /// Finds common neighbours at the cost of the shorter list. It starts at <paramref name="group"/> of that list and stops
    /// when <paramref name="found"/> may not hold another group's; <paramref name="group"/> is 0 again once all is done.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Intersect(NeighbourList shorter, NeighbourList longer, ref int group, Span<Wedge> found)
    {
        if (shorter.IsHub)
        {
            return IntersectGroups(shorter, longer, ref group, found);
        }

        ref uint block = ref _pool[shorter.Block];
        return longer.IsHub
            ? Probe(ref block, 1 << shorter.Order, shorter.Count, longer, found)
            : Scan(ref block, 1 << shorter.Order, shorter.Count, longer, found);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(NeighbourList list, int neighbour)
    {
        if (list.Order > 0)
        {
            Lanes.Prefetch(ref list.IsHub ? ref _hubs.Group(list, _hubs.Home(list, (uint)neighbour)) : ref _pool[list.Block]);
        }
    }

    private int IntersectGroups(NeighbourList shorter, NeighbourList longer, ref int next, Span<Wedge> found)
    {
        int count = 0, at = next;
        for (; at < shorter.Groups && count <= found.Length - Lanes.Count; at++)
        {
            ref uint group = ref _hubs.Group(shorter, at);
            count += longer.IsHub
                ? Probe(ref group, Lanes.Count, HubTables.CountIn(ref group), longer, found[count..])
                : Scan(ref group, Lanes.Count, HubTables.CountIn(ref group), longer, found[count..]);
        }

        next = at & (shorter.Groups - 1);
        return count;
    }

    // Every candidate is written down and only a match is kept, because whether one matches cannot be predicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Scan(ref uint neighbours, int width, int length, NeighbourList other, Span<Wedge> found)
    {
        ref uint block = ref _pool[other.Block];
        ref uint places = ref Lanes.At(ref block, 1 << other.Order);
        int count = 0, wrap = (1 << other.Order) - 1;
        for (int i = 0; i < length; i++)
        {
            uint neighbour = Lanes.At(ref neighbours, i);
            int lane = BitOperations.TrailingZeroCount(Lanes.Match(ref block, neighbour));
            found[count] = new((int)neighbour, Lanes.At(ref neighbours, width + i), Lanes.At(ref places, lane & wrap));
            count += lane < other.Count ? 1 : 0;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Probe(ref uint neighbours, int width, int length, NeighbourList hub, Span<Wedge> found)
    {
        int count = 0;
        HubTables hubs = _hubs;
        for (int i = 0; i < length; i++)
        {
            uint neighbour = Lanes.At(ref neighbours, i);
            ref uint place = ref hubs.Find(hub, neighbour);
            if (!Unsafe.IsNullRef(ref place))
            {
                found[count++] = new((int)neighbour, Lanes.At(ref neighbours, width + i), place);
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(ref NeighbourList list, uint neighbour, uint place)
    {
        NeighbourList before = list;
        if (before.IsHub)
        {
            _hubs.Add(before, neighbour, place);
        }
        else
        {
            ref uint entry = ref Lanes.At(ref _pool[before.Block], before.Count);
            entry = neighbour;
            Lanes.At(ref entry, 1 << before.Order) = place;
        }

        list.Count = before.Count + 1;
    }

    private void Grow(ref NeighbourList list)
    {
        if (list.Order == 0)
        {
            list = Create(NeighbourList.LeastOrder);
        }
        else if (!list.IsHub || _pool.CanAfford(list.Order + 1))
        {
            Move(ref list, list.Order + 1);
        }
        else
        {
            // The hub's free quarter takes this entry, and room is made before the next.
            _memory.Refuse();
        }
    }

    private void Shrink(ref NeighbourList list)
    {
        if (list.Count == 0)
        {
            _pool.Free(list.Block, list.Order);
            list = default;
        }
        else if (_pool.CanAfford(list.Order - 1))
        {
            Move(ref list, list.Order - 1);
        }
    }

    private void Move(ref NeighbourList list, int order)
    {
        NeighbourList old = list, moved = Create(order);
        if (old.IsHub)
        {
            for (int at = 0; at < old.Groups; at++)
            {
                ref uint group = ref _hubs.Group(old, at);
                Copy(ref group, Lanes.Count, HubTables.CountIn(ref group), ref moved);
            }
        }
        else
        {
            Copy(ref _pool[old.Block], 1 << old.Order, old.Count, ref moved);
        }

        _pool.Free(old.Block, old.Order);
        list = moved;
    }

    private void Copy(ref uint neighbours, int width, int length, ref NeighbourList to)
    {
        for (int i = 0; i < length; i++)
        {
            Append(ref to, Lanes.At(ref neighbours, i), Lanes.At(ref neighbours, width + i));
        }
    }
}
