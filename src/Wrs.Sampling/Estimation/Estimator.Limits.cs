using System.Runtime.CompilerServices;
using Wrs.Sampling.Nodes;
using Wrs.Sampling.Repeats;
using Wrs.Sampling.Sample;

namespace Wrs.Sampling.Estimation;

// What happens as memory runs out: the seen edges take over from the sample, then thin the stream; nodes are evicted;
// and the sample shrinks if its own nodes leave no room.
internal sealed partial class Estimator
{
    /// <summary>Called with the slot of each node that is about to be evicted.</summary>
    public Action<int> Evicting { get; set; } = static _ => { };

    public void Grow(long memoryBytes)
    {
        MemoryPlan.ValidateGrowth(Options.MemoryBytes, memoryBytes);
        if (memoryBytes == Options.MemoryBytes)
        {
            return;
        }

        Options = Options with { MemoryBytes = memoryBytes };
        _plan = _plan.Grown(Options, seenEdgesExist: _seen is not null);
        _memory.Resize(memoryBytes, _plan.SharedBytes);
        if (Options.SampleSize is null && _sampler.IsComplete && _plan.DefaultSampleSize > _sampler.Capacity)
        {
            _sampler.Resize(_plan.DefaultSampleSize);
        }
    }

    /// <summary>Returns whether an added edge is new and passes thinning; if not, the event has been counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Admit(Fingerprint edge, int home) => _seen is null || Admit(_seen, edge, home);

    private bool Admit(SeenEdges seen, Fingerprint edge, int home)
    {
        while (edge.Level >= _level)
        {
            Sighting sighting = seen.Add(edge);
            if (sighting == Sighting.New)
            {
                return true;
            }

            if (sighting == Sighting.Repeat)
            {
                _totals.Repeated += home;
                return false;
            }

            Relieve(seen);
        }

        _totals.Thinned += home;
        return false;
    }

    private Fingerprint FingerprintOf(int u, int v) => Fingerprint.Of(_nodes.Hash(_nodes.Id(u)), _nodes.Hash(_nodes.Id(v)));

    /// <summary>Starts the seen edges from the sample, just before it first leaves an edge out.</summary>
    private SeenEdges RememberSample()
    {
        int doublings = 0;
        while (doublings < _plan.Doublings && (_plan with { Doublings = doublings }).SeenCapacity < 2L * _graph.Count)
        {
            doublings++;
        }

        _seen = SeenEdges.Create(_memory, _plan.SectionGroups, doublings);

        // Each fingerprint waits in a short queue while its groups are fetched.
        Span<Fingerprint> queue = stackalloc Fingerprint[RunLength];
        int count = 0;
        foreach (uint place in _graph.Places())
        {
            ref Fingerprint queued = ref queue[count % RunLength];
            if (count++ >= RunLength)
            {
                _seen.Add(queued);
            }

            _seen.Prefetch(queued = FingerprintOf(_graph[place].Source, _graph[place].Target));
        }

        foreach (Fingerprint queued in queue[..Math.Min(count, RunLength)])
        {
            _seen.Add(queued);
        }

        return _seen;
    }

    private void Relieve(SeenEdges seen)
    {
        if (seen.Doublings < _plan.Doublings)
        {
            seen.Double();
            return;
        }

        // The dropped edges leave the sample as removals do, but the triangles already counted stay.
        SetLevel(_level + 1);
        long dropped = seen.DropBelow(_level);
        foreach (uint place in _graph.Places())
        {
            if (FingerprintOf(_graph[place].Source, _graph[place].Target).Level < _level)
            {
                _sampler.Remove(place);
                dropped--;
            }
        }

        _sampler.RemoveOutside(dropped);
    }

    private void SetLevel(int level)
    {
        _level = level;
        _admitted = Fingerprint.ShareFrom(level);
        _edgeWeight = 1 / _admitted;
    }

    /// <summary>Takes the cheapest way back under the limit: packing the lists, then a smaller sample or fewer nodes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MakeRoom()
    {
        long goal = (long)(_memory.Limit * MemoryPlan.ClearedShare);
        while (true)
        {
            var plan = new EvictionPlan(_nodes, countsAreKept: _role is not null);
            long sampled = _graph.FittedBytes + plan.SampledBytes, excess = sampled + plan.UnsampledBytes - goal;
            if (excess <= plan.HarmlessBytes || sampled <= _memory.Limit * MemoryPlan.SampledShare)
            {
                plan.Free(excess);
                _counts.Evict(ref plan, Evicting, countsAreKept: _role is not null);
                break;
            }

            if (_seen is null && _plan.SectionGroups > 0)
            {
                RememberSample();
            }

            _sampler.Resize(Math.Max(EdgeSampler.LeastReservoir, _graph.Count - 1 - (_graph.Count / 12)));
        }

        _graph.Compact();
        _memory.RoomWasMade();
    }
}
