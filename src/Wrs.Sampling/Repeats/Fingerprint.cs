using System.Numerics;
using System.Runtime.CompilerServices;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Repeats;

/// <summary>What is remembered of an edge: a level in the top 7 bits of <see cref="Value"/> over 25 random bits, and where to keep it.</summary>
internal readonly record struct Fingerprint(uint Value, uint Position)
{
    public const int LevelShift = 25;
    public const int MaxLevel = 127;

    /// <summary>How many rounds of thinning the edge survives.</summary>
    public int Level => (int)(Value >> LevelShift);

    /// <summary>The fingerprint of the edge between the nodes with these hashes, in either order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Fingerprint Of(ulong source, ulong target)
    {
        ulong identity = Hashing.Mix(source + target);

        // The level comes from a hash of its own, so what thinning leaves is spread as evenly as before.
        ulong luck = Hashing.Mix(source + target + Hashing.Step) | (1UL << 32);
        int halvings = BitOperations.LeadingZeroCount(luck);
        uint level = (uint)(4 * halvings) + (uint)(~(luck << halvings) >> 61);
        return new((level << LevelShift) | Math.Max(1, (uint)identity & ((1u << LevelShift) - 1)), (uint)(identity >> 32));
    }

    /// <summary>The share of edges at or above a level: 1, 7/8, 6/8, 5/8, then the same halved, and so on.</summary>
    public static double ShareFrom(int level) => Math.ScaleB(8 - (level % 4), -3 - (level / 4));
}
