using Wrs.Worker.State;

namespace Wrs.Worker.Sharding;

/// <summary>A router's closing message to every shard: all of the input up to here has been sent.</summary>
/// <param name="IsBehind">The router has a backlog, so more follows at once.</param>
/// <param name="Events">The events that it has routed in all.</param>
/// <param name="Progress">Where it stands in the input.</param>
internal sealed record Checkpoint(bool IsBehind, long Events, Progress Progress)
{
    public byte[] ToBytes() => Binary.Write(writer =>
    {
        writer.Write(IsBehind);
        writer.Write(Events);
        Progress.Write(writer);
    });

    /// <summary>No bytes stand for a router that has yet to commit.</summary>
    public static Checkpoint FromBytes(byte[] bytes) => bytes.Length == 0
        ? new(true, 0, new())
        : Binary.Read(bytes, static reader => new Checkpoint(reader.ReadBoolean(), reader.ReadInt64(), Progress.Read(reader)));
}
