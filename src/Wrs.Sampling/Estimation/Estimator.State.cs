using Wrs.Sampling.Persistence;
using Wrs.Sampling.Repeats;
using Wrs.Sampling.Sample;
using Wrs.Sampling.Sharding;

namespace Wrs.Sampling.Estimation;

// Saving and loading. The node index and the neighbour lists are not saved but rebuilt.
internal sealed partial class Estimator
{
    public static Estimator Load(SavedStateReader reader, ShardRole? role)
    {
        var options = new TriangleCounterOptions
        {
            MemoryBytes = reader.ReadCount(MemoryPlan.LeastBytes, long.MaxValue),
            SampleSize = reader.ReadCount(0, NeighbourList.MaxCount) is > 0 and long size ? (int)size : null,
            Alpha = reader.Read<double>(),
            Seed = reader.Read<long>(),
            Repeats = (RepeatPolicy)reader.ReadCount(0, (long)RepeatPolicy.Never),
        };
        SavedStateReader.Require(options.Alpha is >= 0 and < 1, "its alpha is out of range");
        var estimator = new Estimator(options, MemoryPlan.Load(reader, options.MemoryBytes), role);
        estimator.LoadContent(reader);
        return estimator;
    }

    public void Save(SavedStateWriter writer)
    {
        writer.Write(Options.MemoryBytes);
        writer.Write<long>(Options.SampleSize ?? 0);
        writer.Write(Options.Alpha);
        writer.Write(Options.Seed.GetValueOrDefault());
        writer.Write((long)Options.Repeats);
        _plan.Save(writer);
        writer.Write(_totals);
        writer.Write<long>(_level);
        _counts.Save(writer);
        _sampler.Save(writer);
        writer.Write(_seen is null ? 0 : 1L);
        _seen?.Save(writer);
    }

    private void LoadContent(SavedStateReader reader)
    {
        _totals = reader.Read<Totals>();
        SetLevel((int)reader.ReadCount(0, Fingerprint.MaxLevel + 1));
        _counts.Load(reader);
        _sampler.Load(reader);
        if (reader.ReadCount(0, Math.Min(1, _plan.SectionGroups)) == 1)
        {
            _seen = SeenEdges.Load(reader, _memory, _plan.SectionGroups, _plan.Doublings);
        }
    }
}
