using Wrs.Sampling.Estimation;
using Wrs.Sampling.Nodes;
using Wrs.Sampling.Persistence;

namespace Wrs.Sampling.Sharding;

/// <summary>Counts one shard of a graph. Its node table holds only what has changed since the last report; the combiner keeps the totals.</summary>
internal sealed class ShardCounter
{
    private readonly Estimator _estimator;
    private readonly ShardRole _role;
    private readonly ReportPart _part = new();

    public ShardCounter(TriangleCounterOptions options, ShardPlan plan, int shard)
        : this(new ShardRole(plan, shard), role => new(options, role))
    {
    }

    private ShardCounter(ShardRole role, Func<ShardRole, Estimator> create)
    {
        (_role, _estimator) = (role, create(role));
        _estimator.Evicting = ReportChange;
    }

    public TriangleCounterOptions Options => _estimator.Options;

    public ShardPlan Plan => _role.Plan;

    public int Shard => _role.Shard;

    public long MemoryBytes => _estimator.Summary.MemoryBytes;

    /// <summary>Receives reports, and during <see cref="Apply"/> the changes of evicted nodes. Null discards them and leaves the same state.</summary>
    public ReportWriter? Writer { get; set; }

    public static ShardCounter Load(Stream stream) => SavedStateReader.Load(stream, StateKind.Shard, static reader =>
    {
        var plan = ShardPlan.Load(reader);
        return new ShardCounter(new(plan, (int)reader.ReadCount(0, plan.Count - 1)), role => Estimator.Load(reader, role));
    });

    /// <summary>Applies events that <see cref="ShardPlan.ShardsOf"/> sent to this shard.</summary>
    public void Apply(EdgeBatch batch)
    {
        _estimator.Apply(batch);
        if (!_part.IsEmpty)
        {
            Send();
        }
    }

    /// <summary>Sends every node's change since the last report, and the shard's totals, in at least one part.</summary>
    public void Report()
    {
        _estimator.Counts.TakeChanged(int.MaxValue, ReportChange);
        Send();
    }

    public void Save(Stream stream) => SavedStateWriter.Save(stream, StateKind.Shard, writer =>
    {
        writer.Write<long>(Plan.Count);
        writer.Write<long>(Shard);
        _estimator.Save(writer);
    });

    /// <inheritdoc cref="TriangleCounter.Grow"/>
    public void Grow(long memoryBytes) => _estimator.Grow(memoryBytes);

    private void ReportChange(int slot)
    {
        NodeTable nodes = _estimator.Counts.Table;
        ref Node node = ref nodes[slot];
        if (Writer is not null && (node.Triangles != 0 || node.Degree != 0))
        {
            if (_part.IsFull)
            {
                Send();
            }

            _part.Append(nodes.Id(slot), node.Triangles, node.Degree);
        }

        (node.Triangles, node.Degree) = (0, 0);
    }

    private void Send() => _part.Send(_estimator.Summary, Writer);
}
