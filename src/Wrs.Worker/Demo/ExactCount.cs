using System.Runtime.InteropServices;
using Wrs.Sampling;

namespace Wrs.Worker.Demo;

/// <summary>The true triangle count, got the plain way, by keeping the whole graph. It shares no code with the estimator.</summary>
internal sealed class ExactCount(int maxEdges = 10_000_000)
{
    private readonly Dictionary<string, Node> _nodes = [];
    private int _edges;

    /// <summary>Null once the graph has grown too large to keep.</summary>
    public long? Triangles { get; private set; } = 0;

    public void Apply(EdgeOperation operation, string source, string target)
    {
        if (Triangles is null || source == target)
        {
            return;
        }

        Node a = Find(source), b = Find(target);
        if (operation == EdgeOperation.Add ? a.Neighbours.Add(b) && b.Neighbours.Add(a) : a.Neighbours.Remove(b) && b.Neighbours.Remove(a))
        {
            int sign = operation == EdgeOperation.Add ? 1 : -1;
            var (few, many) = a.Neighbours.Count < b.Neighbours.Count ? (a, b) : (b, a);
            Triangles += sign * few.Neighbours.Count(many.Neighbours.Contains);
            _edges += sign;
        }

        ForgetIfAlone(source, a);
        ForgetIfAlone(target, b);
        if (_edges > maxEdges)
        {
            Triangles = null;
            _nodes.Clear();
        }
    }

    private Node Find(string id) => CollectionsMarshal.GetValueRefOrAddDefault(_nodes, id, out _) ??= new();

    private void ForgetIfAlone(string id, Node node)
    {
        if (node.Neighbours.Count == 0)
        {
            _nodes.Remove(id);
        }
    }

    private sealed class Node
    {
        public HashSet<Node> Neighbours { get; } = [];
    }
}
