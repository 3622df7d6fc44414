using Wrs.Tests.Harness;

namespace Wrs.Benchmarks.Worker;

/// <summary>
/// An endless seeded stream that grows like a citation graph: each new node links to a recent one, copies some of that
/// one's links, and adds a few at random. Nearly every node is in a triangle, so the worker has many node records to write.
/// </summary>
internal static class CitationGraph
{
    private const int Links = 10;
    private const int Copied = 6;
    private const int Recent = 1 << 16;

    public static IEnumerable<TestEdge> Edges(long firstNode = 1_000_000)
    {
        var random = new Random(1);
        long[][] linksOf = new long[Recent][];
        for (long node = firstNode; ; node++)
        {
            long model = Earlier(node);
            long[] copied = linksOf[model % Recent] ?? [];
            random.Shuffle(copied);
            HashSet<long> links = [model, .. copied.Take(Copied)];
            while (links.Count < Links)
            {
                links.Add(Earlier(node));
            }

            linksOf[node % Recent] = [.. links];
            string source = $"{node}";
            foreach (long target in links)
            {
                yield return new TestEdge(source, $"{target}");
            }
        }

        long Earlier(long node) => node - random.Next(1, Recent);
    }
}
