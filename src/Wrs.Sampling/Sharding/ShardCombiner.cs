using System.Runtime.CompilerServices;
using Wrs.Sampling.Estimation;
using Wrs.Sampling.Nodes;
using Wrs.Sampling.Persistence;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Sharding;

/// <summary>Sums the shards' reports into the counts of the whole graph. Each shard's parts must come in order, and each once.</summary>
internal sealed class ShardCombiner : IGraphCounts
{
    private readonly Summary[] _shards;
    private readonly MemoryBudget _memory;
    private readonly NodeCounts _counts;
    private readonly NodeQueries _nodes;

    public ShardCombiner(long memoryBytes, ShardPlan plan)
    {
        (Plan, MemoryCap, _shards) = (plan, memoryBytes, new Summary[plan.Count]);
        MemoryPlan.Validate(new() { MemoryBytes = memoryBytes });
        _memory = new(memoryBytes, NodeBytes(memoryBytes));

        // No result and no saved byte depends on the index's hash, so it can be secret.
        _counts = new(new(_memory, (ulong)Random.Shared.NextInt64()));
        _nodes = new(_counts, plan.Scale);
    }

    public ShardPlan Plan { get; }

    public long MemoryCap { get; private set; }

    /// <summary>What the combiner itself takes. <see cref="Estimate"/> gives the sum over the shards.</summary>
    public long MemoryBytes => MemoryBudget.WithOverhead(_memory.Used) + SummaryBytes;

    public GraphEstimate Estimate => Sum().ToEstimate(_counts, Plan.Scale);

    public CounterStatistics Statistics => Sum().ToStatistics(_counts, _memory.Limit / NodeTable.BytesPerNode);

    public bool HasChangedNodes => _counts.HasChanges;

    public Action<string>? NodeEvicted
    {
        get => _nodes.NodeEvicted;
        set => _nodes.NodeEvicted = value;
    }

    private long SummaryBytes => _shards.Length * Unsafe.SizeOf<Summary>();

    public static ShardCombiner Load(Stream stream) => SavedStateReader.Load(stream, StateKind.Combiner, static reader =>
    {
        var combiner = new ShardCombiner(reader.ReadCount(MemoryPlan.LeastBytes, long.MaxValue), ShardPlan.Load(reader));
        foreach (ref Summary shard in combiner._shards.AsSpan())
        {
            shard = reader.Read<Summary>();
        }

        combiner._counts.Load(reader);
        return combiner;
    });

    /// <exception cref="InvalidDataException">The part is damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote it in a newer format.</exception>
    public void Apply(int shard, ReadOnlySpan<byte> part)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)shard, (uint)_shards.Length, nameof(shard));
        _shards[shard] = ReportPart.Read(part, Change);
    }

    public NodeEstimate? FindNode(string id) => _nodes.Find(id);

    public IReadOnlyList<NodeEstimate> Top(int count) => _nodes.Top(count);

    public IEnumerable<NodeEstimate> Nodes() => _nodes.All();

    public int TakeChangedNodes(int limit, Action<NodeEstimate>? take) => _nodes.TakeChanged(limit, take);

    public void Save(Stream stream) => SavedStateWriter.Save(stream, StateKind.Combiner, writer =>
    {
        writer.Write(MemoryCap);
        writer.Write<long>(Plan.Count);
        Array.ForEach(_shards, writer.Write);
        _counts.Save(writer);
    });

    public void Grow(long memoryBytes)
    {
        MemoryPlan.ValidateGrowth(MemoryCap, memoryBytes);
        MemoryCap = memoryBytes;
        _memory.Resize(memoryBytes, NodeBytes(memoryBytes));
    }

    private long NodeBytes(long cap) => MemoryPlan.For(new() { MemoryBytes = cap - SummaryBytes, Repeats = RepeatPolicy.Never }).SharedBytes;

    private Summary Sum()
    {
        Summary sum = default;
        foreach (ref Summary shard in _shards.AsSpan())
        {
            sum.Add(shard);
        }

        return sum;
    }

    private void Change(scoped NodeId id, double triangles, double degree)
    {
        ulong hash = _counts.Table.Hash(id);
        int slot = _counts.Table.Find(id, hash);
        slot = slot != NodeTable.None ? slot : _counts.Track(id, hash, NodeMarks.None);
        _counts.AddDegree(slot, degree);
        if (triangles != 0)
        {
            _counts.AddTriangles(slot, triangles);
        }

        if (_memory.IsExhausted)
        {
            Evict();
        }
    }

    private void Evict()
    {
        var plan = new EvictionPlan(_counts.Table, countsAreKept: false);
        plan.Free(_memory.Used - (long)(_memory.Limit * MemoryPlan.ClearedShare));
        _counts.Evict(ref plan, _nodes.AnnounceEviction, countsAreKept: false);
        _counts.Table.Compact();
    }
}
