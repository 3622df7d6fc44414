namespace Wrs.Formats.Files.Tables;

/// <summary>Splits a row into trimmed, unquoted fields, which are valid until the next row. It allocates only to grow.</summary>
internal sealed class FieldSplitter(byte delimiter)
{
    /// <summary>As a delimiter: any run of spaces and tabs.</summary>
    public const byte Whitespace = (byte)' ';

    private byte[] _text = new byte[256];
    private int[] _ends = new int[16];
    private int _length;

    public int Count { get; private set; }

    /// <summary>The number of fields that are not empty.</summary>
    public int Filled { get; private set; }

    /// <summary>Whether a field that is not quoted holds a line break.</summary>
    public bool HasBareLineBreak { get; private set; }

    private ReadOnlySpan<byte> Padding => delimiter == '\t' ? " \0"u8 : " \t\0"u8;

    /// <summary>A field; empty past the last.</summary>
    public ReadOnlySpan<byte> this[int index] => index >= Count ? default : _text.AsSpan((index == 0 ? 0 : _ends[index - 1]).._ends[index]);

    /// <summary>False if the row ends inside quotes, and so goes on in the next line.</summary>
    public bool Split(ReadOnlySpan<byte> row, bool quotes = true)
    {
        (Count, Filled, HasBareLineBreak, _length) = (0, 0, false, 0);
        if (_text.Length < row.Length)
        {
            _text = new byte[2 * row.Length];
        }

        while (true)
        {
            row = TrimStart(row);
            if (delimiter == Whitespace && (row.IsEmpty || IsRemark(row)))
            {
                return true;
            }

            int start = _length;
            int end = quotes && row.StartsWith((byte)'"') ? CopyQuoted(row) : 0;
            if (end < 0)
            {
                return false;
            }

            if (end == 0)
            {
                _length = start;
                end = CopyPlain(row);
            }

            EndField(start);
            if (end == row.Length)
            {
                return true;
            }

            row = row[(end + 1)..];
        }
    }

    // After the endpoints may come a comment, or the attribute dictionary that NetworkX writes.
    private bool IsRemark(ReadOnlySpan<byte> rest) => Count >= 2 && rest is [(byte)'{' or (byte)'#', ..];

    private int CopyPlain(ReadOnlySpan<byte> rest)
    {
        int end = delimiter == Whitespace ? rest.IndexOfAny((byte)' ', (byte)'\t') : rest.IndexOf(delimiter);
        end = end < 0 ? rest.Length : end;
        HasBareLineBreak |= rest[..end].Contains((byte)'\n');
        Copy(TrimEnd(rest[..end]));
        return end;
    }

    // Returns where the field ends; -1 if its quote stays open; 0 if the quotes are just part of it, as in "Bud" Abbott.
    private int CopyQuoted(ReadOnlySpan<byte> rest)
    {
        for (int position = 1; ; position++)
        {
            int length = rest[position..].IndexOf((byte)'"');
            if (length < 0)
            {
                return -1;
            }

            Copy(rest.Slice(position, length));
            position += length + 1;
            if (position == rest.Length || rest[position] != '"')
            {
                int end = delimiter == Whitespace ? position : rest.Length - TrimStart(rest[position..]).Length;
                return end == rest.Length || rest[end] == delimiter || (delimiter == Whitespace && rest[end] == '\t') ? end : 0;
            }

            Copy("\""u8);
        }
    }

    private void Copy(ReadOnlySpan<byte> part)
    {
        part.CopyTo(_text.AsSpan(_length));
        _length += part.Length;
    }

    private void EndField(int start)
    {
        if (Count == _ends.Length)
        {
            Array.Resize(ref _ends, 2 * Count);
        }

        _ends[Count++] = _length;
        Filled += _length > start ? 1 : 0;
    }

    // Text pasted from a web page is often padded with no-break spaces.
    private ReadOnlySpan<byte> TrimStart(ReadOnlySpan<byte> text)
    {
        while ((text = text.TrimStart(Padding)).StartsWith("\u00A0"u8))
        {
            text = text[2..];
        }

        return text;
    }

    private ReadOnlySpan<byte> TrimEnd(ReadOnlySpan<byte> text)
    {
        while ((text = text.TrimEnd(Padding)).EndsWith("\u00A0"u8))
        {
            text = text[..^2];
        }

        return text;
    }
}
