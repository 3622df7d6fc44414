using Wrs.Sampling.Nodes;

namespace Wrs.Sampling.Sharding;

/// <summary>What an edge means to one shard.</summary>
/// <param name="Multipliers">For each colour of a third node, a byte: what the triangle counts for.</param>
/// <param name="Home">1 if this shard counts the edge itself, else 0.</param>
/// <param name="SourceMarks">The marks that the source gets if it is new.</param>
/// <param name="TargetMarks">The same for the target.</param>
internal readonly record struct EdgeRole(ulong Multipliers, int Home, NodeMarks SourceMarks, NodeMarks TargetMarks)
{
    /// <summary>The role of every edge in a graph that is not sharded.</summary>
    public static EdgeRole Whole => new(0x0101010101010101, Home: 1, NodeMarks.None, NodeMarks.None);
}

/// <summary>One shard's part in a plan.</summary>
internal sealed class ShardRole
{
    private readonly ulong[] _multipliers;

    public ShardRole(ShardPlan plan, int shard)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)shard, (uint)plan.Count, nameof(shard));
        (Plan, Shard, _multipliers) = (plan, shard, new ulong[plan.Colours * plan.Colours]);
        for (int pair = 0; pair < _multipliers.Length; pair++)
        {
            for (int third = 0; third < plan.Colours; third++)
            {
                _multipliers[pair] |= (ulong)plan.MultiplierOf(pair / plan.Colours, pair % plan.Colours, third) << (8 * third);
            }
        }
    }

    public ShardPlan Plan { get; }

    public int Shard { get; }

    public EdgeRole Of(scoped NodeId source, scoped NodeId target) => Of((NodeMarks)Plan.ColourOf(source), (NodeMarks)Plan.ColourOf(target));

    public EdgeRole Of(NodeMarks source, NodeMarks target)
    {
        int a = (int)(source & NodeMarks.Colour), b = (int)(target & NodeMarks.Colour);
        return new(_multipliers[(a * Plan.Colours) + b], Plan.HomeOf(a, b) == Shard ? 1 : 0, (NodeMarks)a | NodeMarks.Followed, (NodeMarks)b | NodeMarks.Followed);
    }
}
