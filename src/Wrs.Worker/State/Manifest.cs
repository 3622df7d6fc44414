namespace Wrs.Worker.State;

/// <summary>A run of chunks keyed <c>number/0</c>, <c>number/1</c>, ...: a snapshot, then the journal since.</summary>
/// <param name="Number">Never used twice, so chunks of two attempts cannot mix.</param>
/// <param name="Chunks">How many have been written.</param>
/// <param name="Bytes">Their payloads' total.</param>
/// <param name="Hash">Their checksums, chained.</param>
internal readonly record struct Generation(long Number, int Chunks = 0, long Bytes = 0, ulong Hash = 0)
{
    public string Key(int chunk) => $"{Number}/{chunk}";

    public Generation With(ReadOnlySpan<byte> record) =>
        new(Number, Chunks + 1, Bytes + record.Length - Envelope.Overhead, Envelope.Chain(Hash, record));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Number);
        writer.Write(Chunks);
        writer.Write(Bytes);
        writer.Write(Hash);
    }

    public static Generation Read(BinaryReader reader) => new(reader.ReadInt64(), reader.ReadInt32(), reader.ReadInt64(), reader.ReadUInt64());
}

/// <summary>The last record of every transaction on a task's state partition. Only what it names is state.</summary>
internal sealed record Manifest(int Shards, int Routers, Progress Progress)
{
    public const string Key = "manifest";

    public Generation Current { get; init; }

    /// <summary>A snapshot that has committed some chunks but not its last. The next attempt deletes them.</summary>
    public Generation Unfinished { get; init; }

    /// <summary>No chunk of <see cref="Current"/> lies before this offset, so a restore skips what compaction has yet to remove.</summary>
    public long StartOffset { get; init; }

    public long SnapshotBytes { get; init; }

    public DateTimeOffset SnapshotAt { get; init; }

    /// <summary>The id of the estimates topic that is known to hold every node; empty if there is none.</summary>
    public string EstimatesTopicId { get; init; } = "";

    public long JournalBytes => Current.Bytes - SnapshotBytes;

    public byte[] ToRecord() => Envelope.Wrap(Binary.Write(writer =>
    {
        writer.Write(Shards);
        writer.Write(Routers);
        Progress.Write(writer);
        Current.Write(writer);
        Unfinished.Write(writer);
        writer.Write(StartOffset);
        writer.Write(SnapshotBytes);
        writer.Write(SnapshotAt.ToUnixTimeMilliseconds());
        writer.Write(EstimatesTopicId);
    }));

    public static Manifest FromRecord(ReadOnlySpan<byte> record) => Binary.Read(Envelope.Open(record), static reader =>
        new Manifest(reader.ReadInt32(), reader.ReadInt32(), Progress.Read(reader))
        {
            Current = Generation.Read(reader),
            Unfinished = Generation.Read(reader),
            StartOffset = reader.ReadInt64(),
            SnapshotBytes = reader.ReadInt64(),
            SnapshotAt = DateTimeOffset.FromUnixTimeMilliseconds(reader.ReadInt64()),
            EstimatesTopicId = reader.ReadString(),
        });
}
