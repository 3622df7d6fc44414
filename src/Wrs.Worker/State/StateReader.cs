using Wrs.Worker.Log;

namespace Wrs.Worker.State;

/// <summary>State that a snapshot and a journal can rebuild.</summary>
internal interface IRestorable
{
    void Save(Stream snapshot);

    void Replay(JournalEntry kind, ReadOnlySpan<byte> payload);
}

/// <summary>
/// Reads one task's stored state. An owner fences first and reads to the high watermark, lest an open transaction hide
/// newer state. An onlooker, which must not fence, reads what is stable.
/// </summary>
internal sealed class StateReader(ILog log, ILogScanner scanner, LogPartition partition, bool onlooker)
{
    private OffsetRange _range;

    /// <summary>The last manifest as an onlooker sees it, for a caller that restores nothing.</summary>
    public static Manifest? PeekManifest(ILog log, LogPartition partition)
    {
        using ILogScanner scanner = log.OpenScanner();
        return new StateReader(log, scanner, partition, onlooker: true).ReadManifest();
    }

    /// <summary>Null if nothing was ever committed.</summary>
    public Manifest? ReadManifest()
    {
        _range = Range();
        ScannedRecord? last = scanner.FindLast(partition, _range, static _ => true);
        if (last is { Key: Manifest.Key, Value: { } record })
        {
            return Explained(() => Manifest.FromRecord(record.Span));
        }

        // Compaction removes a manifest only once another writer has committed a later one.
        return Range().End != _range.End ? ReadManifest()
            : last is null ? null
            : throw Stops.DamagedState(partition, "its last record is not a manifest");
    }

    /// <summary>Loads the snapshot that the manifest just read names, and replays its journal.</summary>
    public T Restore<T>(Manifest manifest, Func<Stream, T> load, Action<double> progress)
        where T : IRestorable => Explained(() =>
    {
        try
        {
            var range = new OffsetRange(Math.Max(manifest.StartOffset, _range.Start), _range.End);
            using IEnumerator<ScannedRecord> records = scanner.Scan(partition, range).GetEnumerator();
            using var chunks = new ChunkReader(records, manifest.Current, progress);
            T state = load(chunks);
            if (chunks.BytesRead != manifest.SnapshotBytes)
            {
                throw new InvalidDataException("the snapshot is not as long as the manifest says");
            }

            Journal.Replay(chunks, manifest.JournalBytes, state.Replay);
            chunks.VerifyWhole();
            return state;
        }
        catch (InvalidDataException)
        {
            // Compaction takes chunks from under a reader once another writer has finished a newer snapshot.
            if (ReadManifest()?.Current.Number > manifest.Current.Number)
            {
                throw new LogInterruptedException("a newer snapshot replaced the one being read");
            }

            throw;
        }
    });

    private OffsetRange Range() => log.Ranges([partition], stable: onlooker)[0];

    private T Explained<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception damage) when (damage is InvalidDataException or EndOfStreamException)
        {
            throw Stops.DamagedState(partition, damage.Message);
        }
        catch (NotSupportedException newer)
        {
            throw Stops.NewerFormat(partition, newer.Message);
        }
    }
}
