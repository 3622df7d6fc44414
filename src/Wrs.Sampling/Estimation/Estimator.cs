using System.Runtime.CompilerServices;
using Wrs.Sampling.Nodes;
using Wrs.Sampling.Repeats;
using Wrs.Sampling.Sample;
using Wrs.Sampling.Sharding;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Estimation;

/// <summary>
/// The engine of a counter or a shard. An event passes the seen edges, finds its nodes, counts the triangles that it makes
/// with the sample, and then changes the sample. This file is that path; the others hold batching, the limits and saving.
/// </summary>
[SkipLocalsInit]
internal sealed partial class Estimator
{
    private const ulong CountOnce = 0x0101010101010101;

    private readonly MemoryBudget _memory;
    private readonly NodeTable _nodes;
    private readonly NodeCounts _counts;
    private readonly SampleGraph _graph;
    private readonly EdgeSampler _sampler;
    private readonly ShardRole? _role;
    private MemoryPlan _plan;
    private Totals _totals;

    // Null under RepeatPolicy.Never, and while the sample is complete and can be asked instead.
    private SeenEdges? _seen;
    private int _level;
    private double _admitted = 1;
    private double _edgeWeight = 1;

    public Estimator(TriangleCounterOptions options, ShardRole? role)
        : this(Seeded(options), MemoryPlan.For(options), role) => _sampler.Resize(options.SampleSize ?? _plan.DefaultSampleSize);

    private Estimator(TriangleCounterOptions options, MemoryPlan plan, ShardRole? role)
    {
        (Options, _plan, _role) = (options, plan, role);
        ulong key = Hashing.Mix(Hashing.Mix((ulong)options.Seed.GetValueOrDefault()) + (Hashing.Step * (ulong)(role is null ? 1 : role.Shard + 2)));
        _memory = new(options.MemoryBytes, plan.SharedBytes);
        _nodes = new(_memory, key);
        _counts = new(_nodes);
        _graph = new(_memory, _nodes, (uint)Hashing.Mix(key + 1));
        _sampler = new(_graph, options.Alpha, Hashing.Mix(key + 2));
    }

    public TriangleCounterOptions Options { get; private set; }

    public NodeCounts Counts => _counts;

    /// <summary>The triangles found in the sample since this object was made, unweighted.</summary>
    public long Discovered { get; private set; }

    public long NodeCapacity => _plan.NodeCapacity(_sampler.Capacity);

    public Summary Summary => new()
    {
        Totals = _totals,
        HeaviestWeight = _sampler.IsComplete && _level == 0 ? 0 : new TriangleTally(_sampler, _admitted, 1, CountOnce).HeaviestWeight,
        ThinningLevel = _level,
        SampledEdges = _graph.Count,
        SampleCapacity = _sampler.Capacity,
        SeenCapacity = _plan.SeenCapacity,
        MemoryBytes = MemoryBudget.WithOverhead(_memory.Used + (_seen?.Bytes ?? 0)),
    };

    public void Apply(EdgeOperation operation, scoped NodeId source, scoped NodeId target)
    {
        ulong sourceHash = _nodes.Hash(source), targetHash = _nodes.Hash(target);
        Apply(operation, source, target, new Hashes(sourceHash, targetHash, Fingerprint.Of(sourceHash, targetHash)));
    }

    private static TriangleCounterOptions Seeded(TriangleCounterOptions options)
    {
        MemoryPlan.Validate(options);
        return options.Seed is null ? options with { Seed = Random.Shared.NextInt64() } : options;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(EdgeOperation operation, scoped NodeId source, scoped NodeId target, in Hashes hashes)
    {
        // Several shards see an edge, and only its home counts the event, the edge and the degrees.
        EdgeRole role = _role is null ? new(CountOnce, Home: 1, NodeMarks.None, NodeMarks.None) : _role.Of(source, target);
        if (hashes.Source == hashes.Target && source.Number == target.Number && source.Text.SequenceEqual(target.Text))
        {
            _totals.SelfLoops += role.Home;
        }
        else if (operation == EdgeOperation.Add)
        {
            Add(source, target, hashes, role);
        }
        else
        {
            Remove(source, target, hashes, role);
        }

        if (_memory.IsExhausted)
        {
            MakeRoom();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(scoped NodeId source, scoped NodeId target, in Hashes hashes, in EdgeRole role)
    {
        if (_seen is not null && !Admit(_seen, hashes.Edge, role.Home))
        {
            return;
        }

        int u = _nodes.Find(source, hashes.Source), v = _nodes.Find(target, hashes.Target);
        u = u != NodeTable.None ? u : _counts.Track(source, hashes.Source, role.SourceMarks);
        v = v != NodeTable.None ? v : _counts.Track(target, hashes.Target, role.TargetMarks);
        Add(u, v, role);
    }

    private void Add(int u, int v, in EdgeRole role)
    {
        NeighbourList first = _nodes[u].Neighbours, second = _nodes[v].Neighbours;
        double triangles = 0;
        if (first.Count > 0 && second.Count > 0)
        {
            if (_graph.Find(first, v) != SampleGraph.Nowhere)
            {
                Refuse(ref _totals.Repeated, role.Home);
                return;
            }

            triangles = CountTriangles(u, v, 1, role.Multipliers);
        }

        if (role.Home != 0)
        {
            _totals.Added++;
            _totals.SelfPairs += _edgeWeight * (_edgeWeight - 1);
            CountEdge(u, v, _edgeWeight);
        }

        if (_seen is null && _plan.SectionGroups > 0 && _sampler.IsFull)
        {
            RememberSample().Add(FingerprintOf(u, v));
        }

        _sampler.Add(new(u, v, (float)(triangles * (1 - _admitted))));
    }

    private void Remove(scoped NodeId source, scoped NodeId target, in Hashes hashes, in EdgeRole role)
    {
        if (_seen is not null && hashes.Edge.Level < _level)
        {
            _totals.Thinned += role.Home;
            return;
        }

        int u = _nodes.Find(source, hashes.Source), v = _nodes.Find(target, hashes.Target);
        uint place = u == NodeTable.None || v == NodeTable.None ? SampleGraph.Nowhere : _graph.Find(_nodes[u].Neighbours, v);
        bool mayBePresent = _seen?.Remove(hashes.Edge) ?? (MayHaveUnsampledEdge(u) && MayHaveUnsampledEdge(v));
        if (place != SampleGraph.Nowhere)
        {
            _sampler.Remove(place);
        }
        else if (mayBePresent && _sampler.Outside > 0)
        {
            _sampler.RemoveOutside(1);
            u = u != NodeTable.None ? u : _counts.Track(source, hashes.Source, role.SourceMarks);
            v = v != NodeTable.None ? v : _counts.Track(target, hashes.Target, role.TargetMarks);
        }
        else
        {
            Refuse(ref _totals.Absent, role.Home);
            return;
        }

        if (_nodes[u].Neighbours.Count > 0 && _nodes[v].Neighbours.Count > 0)
        {
            CountTriangles(u, v, -1, role.Multipliers);
        }

        if (role.Home != 0)
        {
            _totals.Removed++;
            _totals.ThinnedRemovals += _level > 0 ? 1 : 0;
            CountEdge(u, v, -_edgeWeight);
        }
    }

    // A shard knows no degrees, and a node that may have been evicted does not know its own.
    private bool MayHaveUnsampledEdge(int slot) => _role is not null || (slot == NodeTable.None
        ? _counts.HistoryLost
        : (_nodes.Marks(slot) & NodeMarks.Partial) != 0 || _nodes[slot].Degree > _nodes[slot].Neighbours.Count);

    private void Refuse(ref long outcome, int home)
    {
        outcome += home;
        _totals.Breaches += Options.Repeats == RepeatPolicy.Never ? home : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountEdge(int u, int v, double weight)
    {
        _totals.Edges += weight;
        _counts.AddDegree(u, weight);
        _counts.AddDegree(v, weight);
    }

    /// <summary>Adds or subtracts the triangles over two nodes that both have sampled edges, and returns their weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double CountTriangles(int u, int v, double sign, ulong multipliers)
    {
        NeighbourList first = _nodes[u].Neighbours, second = _nodes[v].Neighbours;
        (NeighbourList shorter, NeighbourList longer) = first.Count <= second.Count ? (first, second) : (second, first);
        Unsafe.SkipInit(out Wedges wedges);
        int group = 0;
        int found = _graph.Lists.Intersect(shorter, longer, ref group, wedges);
        if (found == 0)
        {
            return 0;
        }

        var tally = new TriangleTally(_sampler, _admitted, sign, multipliers);
        while (true)
        {
            tally.Add(wedges[..found], _counts, _graph);
            Discovered += found;
            if (group == 0)
            {
                break;
            }

            found = _graph.Lists.Intersect(shorter, longer, ref group, wedges);
        }

        double total = tally.Total;
        _totals.Triangles += total;
        _totals.Variance += tally.Settle(_sampler);
        _counts.AddTriangles(u, total);
        _counts.AddTriangles(v, total);
        return total;
    }

    private readonly record struct Hashes(ulong Source, ulong Target, Fingerprint Edge);

    [InlineArray(64)]
    private struct Wedges
    {
        private Wedge _first;
    }
}
