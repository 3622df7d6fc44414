using System.Runtime.InteropServices;
using System.Text.Json;

namespace Wrs.Formats.Messages.Json;

/// <summary>One parsed JSON value, as a flat list in document order. Unlike a <see cref="JsonDocument"/> it is reused, and so allocates nothing.</summary>
internal sealed class JsonTree
{
    public const int MaxDepth = 64;
    public const int MaxValues = 100_000;

    public static readonly JsonReaderOptions Options = new() { MaxDepth = MaxDepth, AllowMultipleValues = true };

    private readonly List<Entry> _entries = [];
    private readonly List<byte> _text = [];

    public JsonItem Root => new(this, 0);

    public ref readonly Entry this[int index] => ref CollectionsMarshal.AsSpan(_entries)[index];

    public ReadOnlySpan<byte> Text(Slice slice) => CollectionsMarshal.AsSpan(_text).Slice(slice.Start, slice.Length);

    /// <summary>Takes the value that the reader is at. False if it has more than <see cref="MaxValues"/> parts.</summary>
    /// <exception cref="JsonException">The JSON is malformed.</exception>
    public bool Load(ref Utf8JsonReader reader)
    {
        _entries.Clear();
        _text.Clear();
        return Add(ref reader, default);
    }

    private bool Add(ref Utf8JsonReader reader, Slice name)
    {
        int index = _entries.Count;
        JsonTokenType kind = reader.TokenType;
        bool isContainer = kind is JsonTokenType.StartObject or JsonTokenType.StartArray;
        _entries.Add(new(kind, name, isContainer ? default : Keep(ref reader), index + 1));
        if (!isContainer)
        {
            return index < MaxValues;
        }

        while (reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            Slice childName = default;
            if (kind == JsonTokenType.StartObject)
            {
                childName = Keep(ref reader);
                reader.Read();
            }

            if (!Add(ref reader, childName))
            {
                return false;
            }
        }

        _entries[index] = new(kind, name, default, _entries.Count);
        return index < MaxValues;
    }

    private Slice Keep(ref Utf8JsonReader reader)
    {
        int start = _text.Count;
        CollectionsMarshal.SetCount(_text, start + reader.ValueSpan.Length);
        Span<byte> room = CollectionsMarshal.AsSpan(_text)[start..];
        if (reader.ValueIsEscaped)
        {
            return new(start, Unescape(ref reader, room));
        }

        reader.ValueSpan.CopyTo(room);
        return new(start, room.Length);
    }

    private static int Unescape(ref Utf8JsonReader reader, Span<byte> room)
    {
        try
        {
            return reader.CopyString(room);
        }
        catch (InvalidOperationException)
        {
            // Half a surrogate pair, or invalid UTF-8. That is harmless in a field that nobody reads; as this byte, it is refused in an id.
            room[0] = 0xFF;
            return 1;
        }
    }

    public readonly record struct Slice(int Start, int Length);

    /// <summary>A value. Its descendants follow it, up to <paramref name="End"/>.</summary>
    public readonly record struct Entry(JsonTokenType Kind, Slice Name, Slice Text, int End);
}
