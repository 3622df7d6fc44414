using Wrs.Worker.State;

namespace Wrs.Worker.Sharding;

/// <summary>A shard's closing message to the combiner: which input the counts that it has reported cover.</summary>
/// <param name="At">When it was sent.</param>
/// <param name="IsPastCheckpoints">The counts also cover some events that follow the checkpoints.</param>
/// <param name="Checkpoints">The last one applied from each router.</param>
internal sealed record ShardStanding(DateTimeOffset At, bool IsPastCheckpoints, IReadOnlyList<Checkpoint> Checkpoints)
{
    public byte[] ToBytes() => Binary.Write(writer =>
    {
        writer.Write(At.ToUnixTimeMilliseconds());
        writer.Write(IsPastCheckpoints);
        writer.WriteList(Checkpoints, checkpoint => writer.WriteSized(checkpoint.ToBytes()));
    });

    /// <summary>No bytes stand for a shard that has yet to report.</summary>
    public static ShardStanding FromBytes(byte[] bytes, int routers) => bytes.Length == 0
        ? new(DateTimeOffset.UnixEpoch, false, [.. Enumerable.Repeat(Checkpoint.FromBytes([]), routers)])
        : Binary.Read(bytes, static reader => new ShardStanding(
            DateTimeOffset.FromUnixTimeMilliseconds(reader.ReadInt64()), reader.ReadBoolean(), reader.ReadList(static r => Checkpoint.FromBytes(r.ReadSized()))));
}
