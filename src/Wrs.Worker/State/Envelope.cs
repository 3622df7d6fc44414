using System.Buffers.Binary;
using System.IO.Hashing;

namespace Wrs.Worker.State;

/// <summary>
/// The frame around every binary record: a version byte, the payload, and the XXH3 of both in eight little-endian bytes.
/// The frame is the same in every version, so a damaged record is never taken for a newer one.
/// </summary>
internal static class Envelope
{
    public const byte Version = 1;
    public const int PayloadStart = 1;
    public const int Overhead = PayloadStart + sizeof(ulong);

    public static byte[] Wrap(ReadOnlySpan<byte> payload)
    {
        byte[] record = new byte[payload.Length + Overhead];
        payload.CopyTo(record.AsSpan(PayloadStart));
        Seal(record);
        return record;
    }

    /// <summary>Frames a payload that is already in place.</summary>
    public static void Seal(Span<byte> record)
    {
        record[0] = Version;
        BinaryPrimitives.WriteUInt64LittleEndian(record[^sizeof(ulong)..], XxHash3.HashToUInt64(record[..^sizeof(ulong)]));
    }

    /// <exception cref="InvalidDataException">The record is damaged.</exception>
    /// <exception cref="NotSupportedException">A newer release wrote it.</exception>
    public static ReadOnlySpan<byte> Open(ReadOnlySpan<byte> record)
    {
        if (record.Length < Overhead || Checksum(record) != XxHash3.HashToUInt64(record[..^sizeof(ulong)]))
        {
            throw new InvalidDataException("a record fails its checksum");
        }

        return record[0] <= Version
            ? record[PayloadStart..^sizeof(ulong)]
            : throw new NotSupportedException($"it is in format {record[0]}, and this release reads up to format {Version}");
    }

    /// <summary>Folds a record into the hash of a run of records, which then depends on their order too.</summary>
    public static ulong Chain(ulong previous, ReadOnlySpan<byte> record) => XxHash3.HashToUInt64(record[^sizeof(ulong)..], (long)previous);

    private static ulong Checksum(ReadOnlySpan<byte> record) => BinaryPrimitives.ReadUInt64LittleEndian(record[^sizeof(ulong)..]);
}
