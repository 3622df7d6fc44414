using System.Numerics;

namespace Wrs.Benchmarks.Experiments.Streams;

/// <summary>Every triangle of a stream, counted with all edges in memory.</summary>
internal sealed class Truth
{
    public Truth(EdgeStream stream)
    {
        Local = new long[stream.Nodes];
        Dictionary<int, int>[] arrivals = [.. Local.Select(_ => new Dictionary<int, int>())];
        foreach ((int now, (int source, int target)) in stream.Edges.Index())
        {
            (int few, int many) = arrivals[source].Count < arrivals[target].Count ? (source, target) : (target, source);
            foreach ((int third, int oneArrival) in arrivals[few])
            {
                if (arrivals[many].TryGetValue(third, out int otherArrival))
                {
                    Triangles++;
                    Local[source]++;
                    Local[target]++;
                    Local[third]++;
                    Closing.Add(now - Math.Max(oneArrival, otherArrival));
                    Total.Add(now - Math.Min(oneArrival, otherArrival));
                }
            }

            arrivals[source][target] = arrivals[target][source] = now;
        }
    }

    public long Triangles { get; }

    public long[] Local { get; }

    /// <summary>The edges that arrive from a triangle's second edge to its third.</summary>
    public IntervalCounts Closing { get; } = new();

    /// <summary>The edges that arrive from a triangle's first edge to its third.</summary>
    public IntervalCounts Total { get; } = new();
}

/// <summary>How many intervals are at most 1, 2, 4, 8 and so on.</summary>
internal sealed class IntervalCounts
{
    private readonly long[] _byPower = new long[32];

    public void Add(int interval) => _byPower[PowerAtLeast(interval)]++;

    public double ShareUpToPower(int power) => (double)_byPower.Take(power + 1).Sum() / _byPower.Sum();

    public static int PowerAtLeast(int value) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)value));
}
