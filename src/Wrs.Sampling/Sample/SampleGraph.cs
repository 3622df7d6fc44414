using System.Runtime.CompilerServices;
using Wrs.Sampling.Nodes;
using Wrs.Sampling.Persistence;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>
/// Holds the sampled edges and keeps the neighbour lists in step with them; <see cref="EdgeSampler"/> decides which they are.
/// An edge's place is twice its seat in the waiting room, or twice its index in the reservoir plus one.
/// </summary>
internal sealed class SampleGraph(MemoryBudget memory, NodeTable nodes, uint salt)
{
    public const uint Nowhere = uint.MaxValue;

    private readonly Adjacency _lists = new(memory, salt);
    private WaitingRoom _room = new(memory);
    private DenseList<SampledEdge> _reservoir = new(memory);

    public Adjacency Lists => _lists;

    public int Waiting => _room.Count;

    public int InReservoir => _reservoir.Count;

    public int Count => Waiting + InReservoir;

    public uint OldestPlace => SeatPlace(_room.Oldest);

    /// <summary>What the edges take when trimmed, without their lists.</summary>
    public long FittedBytes => _room.FittedBytes + _reservoir.FittedBytes;

    public ref SampledEdge this[uint place]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref IsReservoir(place) ? ref _reservoir[(int)(place >> 1)] : ref _room[(int)(place >> 1)];
    }

    public static bool IsReservoir(uint place) => (place & 1) != 0;

    public static uint SeatPlace(int seat) => (uint)seat << 1;

    public static uint ReservoirPlace(int index) => ((uint)index << 1) | 1;

    /// <summary>Every edge's place, in an order that saving and loading preserves. The current edge may be removed on the way.</summary>
    public IEnumerable<uint> Places()
    {
        for (int index = InReservoir - 1; index >= 0; index--)
        {
            yield return ReservoirPlace(index);
        }

        for (int left = Waiting, seat = _room.Oldest; left > 0; left--)
        {
            int next = _room.After(seat);
            yield return SeatPlace(seat);

            // A removal moves the last seat's edge into the seat that it frees.
            seat = next == Waiting ? seat : next;
        }
    }

    /// <summary>The place of the edge from a list's node to a neighbour, or <see cref="Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Find(NeighbourList list, int neighbour)
    {
        ref uint place = ref _lists.Find(list, neighbour);
        return Unsafe.IsNullRef(ref place) ? Nowhere : place;
    }

    public void Seat(SampledEdge edge) => Link(edge, SeatPlace(_room.Add(edge)));

    /// <summary>Seats an edge in place of the oldest, which is returned still linked: it must be stored or unlinked next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SampledEdge Rotate(SampledEdge edge)
    {
        Link(edge, OldestPlace);
        return _room.Rotate(edge);
    }

    /// <summary>Takes the oldest edge from the waiting room, still linked.</summary>
    public SampledEdge Unseat()
    {
        SampledEdge oldest = this[OldestPlace];
        Vacate(OldestPlace);
        return oldest;
    }

    /// <summary>Puts an edge at the end of the reservoir, or in place of the edge at an index.</summary>
    public void Store(SampledEdge edge, int index, bool linked)
    {
        if (index == InReservoir)
        {
            _reservoir.Add(edge);
        }
        else
        {
            Unlink(_reservoir[index]);
            _reservoir[index] = edge;
        }

        if (linked)
        {
            Relabel(ReservoirPlace(index));
        }
        else
        {
            Link(edge, ReservoirPlace(index));
        }
    }

    /// <summary>Removes an edge. The last edge of the same part takes its place.</summary>
    public void Remove(uint place)
    {
        Unlink(this[place]);
        Vacate(place);
    }

    public void Unlink(SampledEdge edge)
    {
        _lists.Remove(ref nodes[edge.Source].Neighbours, edge.Target);
        _lists.Remove(ref nodes[edge.Target].Neighbours, edge.Source);
    }

    /// <summary>Follows the nodes to the slots that eviction has given them, and packs every list afresh.</summary>
    public void Compact()
    {
        _lists.Pool.Clear();
        _room.Trim();
        _reservoir.Trim();
        for (int number = 0; number < Count; number++)
        {
            ref SampledEdge edge = ref this[PlaceAt(number)];
            (edge.Source, edge.Target) = ((int)nodes[edge.Source].Neighbours.Block, (int)nodes[edge.Target].Neighbours.Block);
        }

        nodes.Compact();
        for (int slot = 0; slot < nodes.Count; slot++)
        {
            ref NeighbourList list = ref nodes[slot].Neighbours;
            list = _lists.Create(list.FittedOrder);
        }

        LinkAll();
    }

    public void Save(StateWriter writer)
    {
        _lists.Pool.Save(writer);
        _room.Save(writer);
        _reservoir.SaveLengths(writer);
        for (int index = 0; index < InReservoir; index++)
        {
            writer.Write(_reservoir[index]);
        }
    }

    public void Load(StateReader reader, int roomCapacity, int reservoirCapacity)
    {
        _lists.Pool.Load(reader);
        for (int slot = 0; slot < nodes.Count; slot++)
        {
            ref NeighbourList list = ref nodes[slot].Neighbours;
            StateReader.Require(list.Order == 0 || _lists.Pool.HasFree(list.Order), "a list has no block");
            list = _lists.Create(list.Order);
        }

        _room.Load(reader, roomCapacity);
        for (int left = _reservoir.LoadLengths(reader, reservoirCapacity); left > 0; left--)
        {
            _reservoir.Add(reader.Read<SampledEdge>());
        }

        for (int number = 0; number < Count; number++)
        {
            SampledEdge edge = this[PlaceAt(number)];
            StateReader.Require(Math.Max((uint)edge.Source, (uint)edge.Target) < nodes.Count && edge.Source != edge.Target, "an edge has no nodes");
        }

        LinkAll();
    }

    // Numbers the edges as they lie in memory, which a load changes.
    private uint PlaceAt(int number) => number < InReservoir ? ReservoirPlace(number) : SeatPlace(number - InReservoir);

    private void Link(SampledEdge edge, uint place)
    {
        _lists.Add(ref nodes[edge.Source].Neighbours, edge.Target, place);
        _lists.Add(ref nodes[edge.Target].Neighbours, edge.Source, place);
    }

    private void Vacate(uint place)
    {
        if (IsReservoir(place) ? _reservoir.RemoveAt((int)(place >> 1)) : _room.RemoveAt((int)(place >> 1)))
        {
            Relabel(place);
        }
    }

    private void Relabel(uint place)
    {
        SampledEdge edge = this[place];
        _lists.Find(nodes[edge.Source].Neighbours, edge.Target) = place;
        _lists.Find(nodes[edge.Target].Neighbours, edge.Source) = place;
    }

    // Rows are fetched two strides ahead and lists one, so that the cache misses of many edges overlap.
    private void LinkAll()
    {
        const int Stride = 8;
        for (int number = 0; number < Count; number++)
        {
            if (number + (2 * Stride) < Count)
            {
                PrefetchRows(this[PlaceAt(number + (2 * Stride))]);
                PrefetchLists(this[PlaceAt(number + Stride)]);
            }

            SampledEdge edge = this[PlaceAt(number)];
            NeighbourList source = nodes[edge.Source].Neighbours, target = nodes[edge.Target].Neighbours;
            StateReader.Require(source.Count < source.Capacity && target.Count < target.Capacity && Find(source, edge.Target) == Nowhere, "an edge does not fit its lists");
            Link(edge, PlaceAt(number));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchRows(SampledEdge edge)
    {
        Lanes.Prefetch(ref nodes[edge.Source]);
        Lanes.Prefetch(ref nodes[edge.Target]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchLists(SampledEdge edge)
    {
        _lists.Prefetch(nodes[edge.Source].Neighbours, edge.Target);
        _lists.Prefetch(nodes[edge.Target].Neighbours, edge.Source);
    }
}
