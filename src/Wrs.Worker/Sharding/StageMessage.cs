using System.Buffers.Binary;
using Wrs.Worker.State;

namespace Wrs.Worker.Sharding;

/// <summary>
/// A record between two stages. Each of a sender's commits holds any number of parts and then one closing message,
/// all with the commit's number, so that the receiver can tell if one is missing or doubled.
/// </summary>
internal readonly ref struct StageMessage(bool closes, long sequence, ReadOnlySpan<byte> body)
{
    private const int HeaderBytes = 1 + sizeof(long);

    public bool Closes { get; } = closes;

    public long Sequence { get; } = sequence;

    public ReadOnlySpan<byte> Body { get; } = body;

    public static StageMessage Read(ReadOnlySpan<byte> payload) => new(payload[0] != 0, BinaryPrimitives.ReadInt64LittleEndian(payload[1..]), payload[HeaderBytes..]);

    public byte[] ToRecord()
    {
        byte[] record = new byte[Envelope.Overhead + HeaderBytes + Body.Length];
        Span<byte> payload = record.AsSpan(Envelope.PayloadStart);
        payload[0] = Closes ? (byte)1 : (byte)0;
        BinaryPrimitives.WriteInt64LittleEndian(payload[1..], Sequence);
        Body.CopyTo(payload[HeaderBytes..]);
        Envelope.Seal(record);
        return record;
    }
}
