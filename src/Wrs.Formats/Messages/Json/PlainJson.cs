using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text.Unicode;
using Wrs.Sampling;

namespace Wrs.Formats.Messages.Json;

/// <summary>
/// The fast path: <c>{"source":1,"target":"b"}</c> with an optional last <c>"op"</c> of add or remove, alone, in an array or one after another.
/// It judges nothing. Whatever it does not know by sight it leaves to <see cref="JsonMessageReader"/>, which reads these messages the same way.
/// </summary>
/// <remarks>Each step takes a position and returns the next one, or <see cref="NoMatch"/>, which every later step passes on.</remarks>
internal static class PlainJson
{
    private const int NoMatch = -1;

    // So many digits cannot overflow a long.
    private const int SafeDigits = 18;

    private static readonly SearchValues<byte> PlainAscii =
        SearchValues.Create([.. Enumerable.Range(' ', 128 - ' ').Where(c => c is not ('"' or '\\')).Select(c => (byte)c)]);

    private static readonly SearchValues<byte> StringStops =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Select(c => (byte)c), (byte)'"', (byte)'\\']);

    /// <summary>Appends the message's events, or leaves the batch as it was and returns false.</summary>
    public static bool TryRead(ReadOnlySpan<byte> json, EdgeBatch into)
    {
        int count = into.Count;
        if ((json is [(byte)'[', ..] ? ReadArray(json, into) : ReadSequence(json, into)) == json.Length)
        {
            return true;
        }

        into.Truncate(count);
        return false;
    }

    private static int ReadSequence(ReadOnlySpan<byte> json, EdgeBatch into)
    {
        int at = 0;
        do
        {
            at = SkipSpace(json, ReadEdge(json, at, into));
        }
        while ((uint)at < (uint)json.Length);
        return at;
    }

    private static int ReadArray(ReadOnlySpan<byte> json, EdgeBatch into)
    {
        int at = 0;
        do
        {
            at = SkipSpace(json, ReadEdge(json, at + 1, into));
        }
        while (Peek(json, at) == ',');
        return SkipSpace(json, Expect(json, at, "]"u8));
    }

    private static int ReadEdge(ReadOnlySpan<byte> json, int at, EdgeBatch into)
    {
        at = Expect(json, Expect(json, at, "{"u8), "\"source\":"u8);
        at = ReadId(json, at, out NodeId source);
        at = Expect(json, Expect(json, at, ","u8), "\"target\":"u8);
        at = ReadId(json, at, out NodeId target);
        EdgeOperation operation = EdgeOperation.Add;
        if (Peek(json, at) == ',')
        {
            at = ReadOperation(json, at + 1, out operation);
        }

        at = Expect(json, at, "}"u8);
        if (at != NoMatch)
        {
            into.Append(operation, source, target);
        }

        return at;
    }

    private static int ReadOperation(ReadOnlySpan<byte> json, int at, out EdgeOperation operation)
    {
        at = Expect(json, at, "\"op\":"u8);
        int afterAdd = Expect(json, at, "\"add\""u8);
        operation = afterAdd == NoMatch ? EdgeOperation.Remove : EdgeOperation.Add;
        return afterAdd == NoMatch ? Expect(json, at, "\"remove\""u8) : afterAdd;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadId(ReadOnlySpan<byte> json, int at, out NodeId id)
    {
        at = SkipSpace(json, at);
        return Peek(json, at) == '"' ? ReadString(json, at + 1, out id) : ReadInteger(json, at, out id);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadInteger(ReadOnlySpan<byte> json, int start, out NodeId id)
    {
        long value = 0;
        int at = start;
        for (uint digit; (digit = (uint)(Peek(json, at) - '0')) <= 9; at++)
        {
            value = (value * 10) + digit;
        }

        id = NodeId.FromNumber(value);
        int digits = at - start;
        return digits == 1 || (digits is > 1 and <= SafeDigits && json[start] != '0') ? at : NoMatch;
    }

    private static int ReadString(ReadOnlySpan<byte> json, int start, out NodeId id)
    {
        ReadOnlySpan<byte> rest = json[start..];
        int length = rest.IndexOfAnyExcept(PlainAscii);
        if (Peek(rest, length) > 127)
        {
            length = rest.IndexOfAny(StringStops);
            length = length > 0 && Utf8.IsValid(rest[..length]) ? length : NoMatch;
        }

        bool isPlain = length is > 0 and <= NodeId.MaxBytes && rest[length] == '"';
        id = isPlain ? NodeId.FromUtf8(rest[..length]) : default;
        return isPlain ? start + length + 1 : NoMatch;
    }

    // Inlined so that the JIT sees a constant, and compares it in a few loads instead of calling a loop.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Expect(ReadOnlySpan<byte> json, int at, ReadOnlySpan<byte> text)
    {
        at = SkipSpace(json, at);
        return at != NoMatch && json[at..].StartsWith(text) ? at + text.Length : NoMatch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipSpace(ReadOnlySpan<byte> json, int at)
    {
        while ((uint)at < (uint)json.Length && json[at] <= ' ' && json[at] is (byte)' ' or (byte)'\n' or (byte)'\r' or (byte)'\t')
        {
            at++;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Peek(ReadOnlySpan<byte> json, int at) => (uint)at < (uint)json.Length ? json[at] : 0;
}
