using System.IO.Hashing;
using System.Runtime.InteropServices;
using Wrs.Benchmarks.Experiments.Streams;

namespace Wrs.Benchmarks.Experiments.Methods;

/// <summary>
/// MASCOT (Lim and Kang, 2015): count each edge's triangles in the sample, then keep the edge with a fixed probability.
/// It is told the stream's length, so that it ends with as many edges as the others, on average.
/// </summary>
internal sealed record Mascot : Method
{
    public override string Name => "MASCOT";

    public override Estimates Run(EdgeStream stream, int sampleSize, int seed)
    {
        double probability = (double)sampleSize / stream.Edges.Length;
        double weight = 1 / (probability * probability);
        var kept = new HashSet<int>?[stream.Nodes];
        double[] local = new double[stream.Nodes];
        long discovered = 0;
        foreach ((int source, int target) in stream.Edges)
        {
            if (kept[source] is { } first && kept[target] is { } second)
            {
                (HashSet<int> few, HashSet<int> many) = first.Count < second.Count ? (first, second) : (second, first);
                foreach (int third in few)
                {
                    if (many.Contains(third))
                    {
                        discovered++;
                        local[source] += weight;
                        local[target] += weight;
                        local[third] += weight;
                    }
                }
            }

            if (Draw(source, target, seed) < probability)
            {
                (kept[source] ??= []).Add(target);
                (kept[target] ??= []).Add(source);
            }
        }

        return new(discovered * weight, local, discovered);
    }

    // A hash, because System.Random gives related sequences for neighbouring seeds.
    private static double Draw(int source, int target, int seed) =>
        (XxHash3.HashToUInt64(MemoryMarshal.AsBytes<int>([source, target, seed])) >> 11) / (double)(1L << 53);
}
