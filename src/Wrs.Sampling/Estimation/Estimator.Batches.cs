using Wrs.Sampling.Nodes;
using Wrs.Sampling.Repeats;
using Wrs.Sampling.Storage;

namespace Wrs.Sampling.Estimation;

// Applies a batch in short runs, fetching what a run will touch before applying any of it, so that cache misses overlap.
// Looking ahead only reads, so the result is that of applying the events one by one.
internal sealed partial class Estimator
{
    private const int RunLength = 32;

    // Below this the state is in the processor's nearer caches, and fetching rows and lists costs more than it saves.
    private const long CachedBytes = 6 << 20;

    public void Apply(EdgeBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        for (ReadOnlySpan<EdgeBatch.Entry> rest = batch.Entries; !rest.IsEmpty; rest = rest[Math.Min(RunLength, rest.Length)..])
        {
            ApplyRun(batch, rest[..Math.Min(RunLength, rest.Length)]);
        }
    }

    private void ApplyRun(EdgeBatch batch, ReadOnlySpan<EdgeBatch.Entry> run)
    {
        Span<Hashes> hashes = stackalloc Hashes[RunLength];
        Hash(batch, run, hashes);
        if (_memory.Used > CachedBytes)
        {
            PrefetchNodes(hashes[..run.Length]);
        }

        for (int i = 0; i < run.Length; i++)
        {
            ref readonly EdgeBatch.Entry entry = ref run[i];
            Apply(entry.Operation, batch.Id(entry.Source, entry.SourceLength), batch.Id(entry.Target, entry.TargetLength), hashes[i]);
        }
    }

    private void Hash(EdgeBatch batch, ReadOnlySpan<EdgeBatch.Entry> run, Span<Hashes> hashes)
    {
        for (int i = 0; i < run.Length; i++)
        {
            ref readonly EdgeBatch.Entry entry = ref run[i];
            ulong source = _nodes.Hash(batch.Id(entry.Source, entry.SourceLength)), target = _nodes.Hash(batch.Id(entry.Target, entry.TargetLength));

            // The seen edges may come into being in the middle of the run.
            Fingerprint edge = _plan.SectionGroups > 0 ? Fingerprint.Of(source, target) : default;
            hashes[i] = new(source, target, edge);
            _nodes.Prefetch(source);
            _nodes.Prefetch(target);
            _seen?.Prefetch(edge);
        }
    }

    private void PrefetchNodes(ReadOnlySpan<Hashes> hashes)
    {
        Span<int> slots = stackalloc int[2 * RunLength];
        for (int i = 0; i < 2 * hashes.Length; i++)
        {
            int slot = slots[i] = _nodes.Guess(i % 2 == 0 ? hashes[i / 2].Source : hashes[i / 2].Target);
            if (slot != NodeTable.None)
            {
                Lanes.Prefetch(ref _nodes[slot]);
                Lanes.Prefetch(ref _nodes.Marks(slot));
            }
        }

        for (int i = 0; i < 2 * hashes.Length; i++)
        {
            if (slots[i] != NodeTable.None)
            {
                _graph.Lists.Prefetch(_nodes[slots[i]].Neighbours, slots[i ^ 1]);
            }
        }
    }
}
