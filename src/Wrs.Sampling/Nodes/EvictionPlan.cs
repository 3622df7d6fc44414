using System.Runtime.CompilerServices;

namespace Wrs.Sampling.Nodes;

/// <summary>
/// Chooses the nodes to evict: never one with a sampled edge, then fewest triangles, lowest degree and oldest first.
/// A histogram of ranks finds the cut in one pass and with no memory per node.
/// </summary>
internal struct EvictionPlan
{
    // A rank is a count's binary exponent and next two bits, so counts within about a fifth of each other tie.
    private const int RanksPerCount = 4 * 48;

    private readonly NodeTable _table;
    private readonly bool _countsAreKept;
    private Histogram _bytes;
    private int _cut = -1;
    private long _bytesAtCut;

    /// <param name="table">The nodes.</param>
    /// <param name="countsAreKept">Whether counts live on elsewhere, which makes every eviction harmless.</param>
    public EvictionPlan(NodeTable table, bool countsAreKept)
    {
        (_table, _countsAreKept) = (table, countsAreKept);
        for (int slot = 0; slot < table.Count; slot++)
        {
            ref Node node = ref table[slot];
            if (node.Neighbours.Count > 0)
            {
                SampledBytes += table.BytesOf(slot) + node.Neighbours.FittedBytes;
            }
            else
            {
                _bytes[Rank(node)] += table.BytesOf(slot);
                UnsampledBytes += table.BytesOf(slot);
            }
        }
    }

    /// <summary>What the nodes of sampled edges take, with their neighbour lists packed afresh.</summary>
    public long SampledBytes { get; }

    public long UnsampledBytes { get; }

    /// <summary>What the unsampled nodes take that have no count to lose.</summary>
    public readonly long HarmlessBytes => _bytes[0];

    /// <summary>Sets the cut so as to free at least this much, if there is so much. Harmless nodes go all together.</summary>
    public void Free(long bytes)
    {
        for (int rank = 0; bytes > 0 && rank <= 2 * RanksPerCount; rank++)
        {
            (_cut, _bytesAtCut) = (rank, rank == 0 ? _bytes[0] : bytes);
            bytes -= _bytes[rank];
        }
    }

    /// <summary>Whether a node is to go. Ask once for each slot, in order.</summary>
    public bool Condemns(int slot)
    {
        ref Node node = ref _table[slot];
        int rank = node.Neighbours.Count > 0 ? int.MaxValue : Rank(node);
        if (rank != _cut || _bytesAtCut <= 0)
        {
            return rank < _cut;
        }

        _bytesAtCut -= _table.BytesOf(slot);
        return true;
    }

    private static int Magnitude(double count) =>
        1 + (int)Math.Clamp((BitConverter.DoubleToInt64Bits(Math.Abs(count)) - BitConverter.DoubleToInt64Bits(1)) >> 50, 0, RanksPerCount - 1);

    private readonly int Rank(in Node node) =>
        _countsAreKept ? 0 : node.Triangles != 0 ? RanksPerCount + Magnitude(node.Triangles) : node.Degree != 0 ? Magnitude(node.Degree) : 0;

    [InlineArray((2 * RanksPerCount) + 1)]
    private struct Histogram
    {
        private long _first;
    }
}
