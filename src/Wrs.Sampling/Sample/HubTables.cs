using System.Numerics;
using System.Runtime.CompilerServices;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sample;

/// <summary>
/// The neighbour lists that are too long to scan, as hash tables, so that an edge at a hub never costs the hub's degree.
/// Each group is packed from the front and padded with <see cref="Empty"/>; a full one overflows into the next.
/// </summary>
internal readonly struct HubTables(BlockPool pool, uint salt)
{
    public const uint Empty = uint.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CountIn(ref uint group) => BitOperations.TrailingZeroCount(Lanes.Match(ref group, Empty) | (1u << Lanes.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsFull(ref uint group) => Lanes.At(ref group, Lanes.Count - 1) != Empty;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref uint Group(NeighbourList hub, int group) => ref pool[hub.Block + ((uint)group * Lanes.Count)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Home(NeighbourList hub, uint neighbour) => (int)(((neighbour ^ salt) * 0x9E3779B1) >> (32 + NeighbourList.GroupOrder - hub.Order));

    public void Clear(NeighbourList hub)
    {
        for (int at = 0; at < hub.Groups; at++)
        {
            Unsafe.InitBlockUnaligned(ref Unsafe.As<uint, byte>(ref Group(hub, at)), byte.MaxValue, Lanes.Count * sizeof(uint));
        }
    }

    /// <summary>The place of the edge to a neighbour, or a null reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref uint Find(NeighbourList hub, uint neighbour)
    {
        for (int at = Home(hub, neighbour); ; at = Next(hub, at))
        {
            ref uint group = ref Group(hub, at);
            uint match = Lanes.Match(ref group, neighbour);
            if (match != 0)
            {
                return ref Lanes.At(ref group, Lanes.Count + BitOperations.TrailingZeroCount(match));
            }

            if (!IsFull(ref group))
            {
                return ref Unsafe.NullRef<uint>();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(NeighbourList hub, uint neighbour, uint place)
    {
        int at = Home(hub, neighbour);
        while (IsFull(ref Group(hub, at)))
        {
            at = Next(hub, at);
        }

        ref uint group = ref Group(hub, at);
        int lane = CountIn(ref group);
        Lanes.At(ref group, lane) = neighbour;
        Lanes.At(ref group, Lanes.Count + lane) = place;
    }

    /// <summary>Removes a neighbour that is present.</summary>
    public void Remove(NeighbourList hub, uint neighbour)
    {
        int at = Home(hub, neighbour);
        uint match;
        while ((match = Lanes.Match(ref Group(hub, at), neighbour)) == 0)
        {
            at = Next(hub, at);
        }

        if (RemoveLane(ref Group(hub, at), BitOperations.TrailingZeroCount(match)))
        {
            PullBack(hub, at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Next(NeighbourList hub, int group) => (group + 1) & (hub.Groups - 1);

    /// <summary>Returns whether the group was full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool RemoveLane(ref uint group, int lane)
    {
        int last = CountIn(ref group) - 1;
        Lanes.At(ref group, lane) = Lanes.At(ref group, last);
        Lanes.At(ref group, Lanes.Count + lane) = Lanes.At(ref group, Lanes.Count + last);
        Lanes.At(ref group, last) = Empty;
        return last == Lanes.Count - 1;
    }

    // A search stops at a group with room, so an entry that once overflowed past this one must move into the gap.
    private void PullBack(NeighbourList hub, int gap)
    {
        for (int at = Next(hub, gap); at != gap; at = Next(hub, at))
        {
            ref uint group = ref Group(hub, at);
            int count = CountIn(ref group), lane = count - 1, wrap = hub.Groups - 1;
            while (lane >= 0 && ((at - Home(hub, Lanes.At(ref group, lane))) & wrap) < ((at - gap) & wrap))
            {
                lane--;
            }

            if (lane >= 0)
            {
                Lanes.At(ref Group(hub, gap), Lanes.Count - 1) = Lanes.At(ref group, lane);
                Lanes.At(ref Group(hub, gap), (2 * Lanes.Count) - 1) = Lanes.At(ref group, Lanes.Count + lane);
                RemoveLane(ref group, lane);
                gap = at;
            }

            if (count < Lanes.Count)
            {
                return;
            }
        }
    }
}
