using System.Buffers;
using System.Globalization;
using System.Text;
using Wrs.Formats.Messages;
using Wrs.Sampling;

namespace Wrs.Formats.Files.Tables;

/// <summary>Reads a table's rows, one edge each, by its layout.</summary>
internal sealed class TableParser(TableLayout layout, LineReader lines, FileContext file) : LineParser
{
    private const int MaxLinesInRow = 1000;

    private readonly FieldSplitter _fields = new(layout.Delimiter);
    private readonly byte[] _sourcePrefix = Encoding.UTF8.GetBytes(layout.SourcePrefix);
    private readonly byte[] _targetPrefix = Encoding.UTF8.GetBytes(layout.TargetPrefix);
    private readonly byte[][]? _header = layout.Header?.Cells.Select(Encoding.UTF8.GetBytes).ToArray();
    private readonly bool _plain = layout is { Source: 0, Target: 1, Operation: null, SourcePrefix: "", TargetPrefix: "", NumericIds: true };
    private bool _watchSigns = layout.UnexplainedSigns;
    private double _latestTime = layout.Timed ? double.MinValue : double.NaN;
    private long _rows;

    public override string Description => layout.Description;

    public override void ParsePlainLines(EdgeBatch into, int limit)
    {
        if (_plain && file.Line + 1 >= layout.FirstLine)
        {
            int before = into.Count;
            int used = IntegerLines.Parse(lines.Buffered, layout.Delimiter, _watchSigns, into, limit);
            lines.Skip(used, into.Count - before);
            _rows += into.Count - before;
        }
    }

    public override string? Parse(ReadOnlySpan<byte> line, EdgeBatch into)
    {
        bool marked = Comments.IsMarked(line);
        if (file.Line < layout.FirstLine || (marked && !IsRowAfterAll(line)))
        {
            return null;
        }

        if (!marked && !Split(line))
        {
            return "a quote is opened and not closed.";
        }

        if (_fields.Filled == 0 || RepeatsHeader())
        {
            return null;
        }

        if (_fields.Count == 1 && layout.Delimiter == '\t' && layout.NumericIds)
        {
            // Someone typed this row with spaces.
            byte[] tabbed = Encoding.UTF8.GetBytes(string.Join('\t', FileContext.Decode(_fields[0]).Split(' ', StringSplitOptions.RemoveEmptyEntries)));
            _fields.Split(tabbed.AsSpan().ContainsAnyInRange((byte)'A', byte.MaxValue) ? _fields[0].ToArray() : tabbed, quotes: false);
        }

        _rows++;
        return CheckShape() ?? Append(into);
    }

    public override void Finish(EdgeBatch into)
    {
        if (layout.DeclaredRows is { } declared && declared != _rows)
        {
            file.Warn($"its size line promises {declared} entries, but it has {_rows}. Check that the file is whole.");
        }

        if (layout.Undecided is var (nodes, edges))
        {
            if (edges == _rows)
            {
                file.Warn(layout.FirstLine - 1, "it gives the number of edges that follow, so it is taken for a size line. If it is an edge, pass --header no.");
            }
            else
            {
                into.Append(EdgeOperation.Add, NodeId.FromNumber(nodes), NodeId.FromNumber(edges));
            }
        }
    }

    private bool IsRowAfterAll(ReadOnlySpan<byte> line)
    {
        if (layout.NumericIds || !Comments.MayBeId(line) || !_fields.Split(line) || _fields.Count != layout.Width || _fields.Filled < 2)
        {
            return false;
        }

        if (!RepeatsHeader() && file.IsNews("marks"))
        {
            file.Warn(file.Line, layout.MarksStartIds
                ? $"'{SafeText.Show(_fields[0])}' is read as an id, as are others like it. To make a line a comment, put a space after the mark."
                : $"'{SafeText.Show(line)}' is taken for a comment, as are others like it. If they are edges, separate their fields with tabs or commas.");
        }

        return layout.MarksStartIds;
    }

    // A quoted field may hold line breaks.
    private bool Split(ReadOnlySpan<byte> line)
    {
        bool closed = _fields.Split(line);
        if (closed || layout.Delimiter == FieldSplitter.Whitespace)
        {
            return closed;
        }

        long first = file.Line;
        var row = new ArrayBufferWriter<byte>();
        row.Write(line);
        while (row.WrittenCount <= LineReader.MaxLineBytes && file.Line - first < MaxLinesInRow)
        {
            if (lines.TryRead(out line))
            {
                row.Write("\n"u8);
                row.Write(line);
                if (line.Contains((byte)'"') && _fields.Split(row.WrittenSpan))
                {
                    // A stray quote that the next row's own quote closed leaves a break in a field that is not quoted.
                    if (!_fields.HasBareLineBreak)
                    {
                        return true;
                    }

                    break;
                }
            }
            else if (!lines.Fill())
            {
                break;
            }
        }

        throw file.Refuse(first, "a quote is opened and not closed, so the rows after it cannot be told apart. Close it or remove it.");
    }

    private bool RepeatsHeader()
    {
        if (_header is null || _fields.Count != _header.Length)
        {
            return false;
        }

        for (int column = 0; column < _header.Length; column++)
        {
            if (!_fields[column].SequenceEqual(_header[column]))
            {
                return false;
            }
        }

        return true;
    }

    private string? CheckShape()
    {
        if (_fields.Count <= Math.Max(layout.Source, layout.Target))
        {
            return $"an edge needs {Math.Max(layout.Source, layout.Target) + 1} fields, and the line has {_fields.Count}, starting '{SafeText.Show(_fields[0])}'.";
        }

        // A delimiter inside a name shifts the fields after it. Numbers that come first cannot be shifted.
        bool safe = (layout.NumericIds && Math.Max(layout.Source, layout.Target) == 1) || (layout.Delimiter == FieldSplitter.Whitespace && file.Options.Fields.Source is not null);
        for (int column = layout.Width; !safe && column < _fields.Count; column++)
        {
            if (!_fields[column].IsEmpty && (layout.Header is not null || layout.Width > 2 || !Cells.IsFigure(FileContext.Decode(_fields[column]))))
            {
                return $"it has {_fields.Count} fields where the others have {layout.Width}. A name with the delimiter in it needs double quotes.";
            }
        }

        return null;
    }

    private string? Append(EdgeBatch into)
    {
        if (NoEdge() is { } reason)
        {
            if (file.IsNews(reason))
            {
                file.Warn(file.Line, $"{reason}. Such rows are passed over.");
            }

            return null;
        }

        ReadOnlySpan<byte> word = layout.Operation is { } column ? _fields[column] : default;
        if ((word.IsEmpty ? EdgeOperation.Add : OperationWords.Parse(word.EndsWith("1.0"u8) ? word[..^2] : word)) is not { } operation)
        {
            return $"'{SafeText.Show(word)}' in column {layout.Operation + 1} is neither add nor remove, nor 1 or -1.";
        }

        string? cause = ReadId(layout.Source, _sourcePrefix, stackalloc byte[NodeId.MaxBytes], out NodeId source);
        string? targetCause = ReadId(layout.Target, _targetPrefix, stackalloc byte[NodeId.MaxBytes], out NodeId target);
        if ((cause ??= targetCause) is null)
        {
            WatchOtherColumns();
            into.Append(operation, source, target);
        }

        return cause;
    }

    // Among other words, and with a partner, "Total" is a node.
    private string? NoEdge() =>
        IsAbsent(layout.Source) && IsAbsent(layout.Target) ? "both endpoints are empty"
        : (layout.NumericIds || IsAbsent(layout.Target)) && Cells.IsTotal(_fields[0]) ? "this is a row of totals"
        : null;

    private bool IsAbsent(int column) => _fields[column].IsEmpty || (layout.NumericIds && _fields[column] is [(byte)'-']);

    private string? ReadId(int column, byte[] prefix, Span<byte> scratch, out NodeId id)
    {
        id = default;
        ReadOnlySpan<byte> text = file.ToUtf8(_fields[column]);
        if (text.IsEmpty || text.Length + prefix.Length > NodeId.MaxBytes)
        {
            return text.IsEmpty ? $"the endpoint in column {column + 1} is empty." : $"the id in column {column + 1} is {text.Length + prefix.Length} bytes long; the limit is {NodeId.MaxBytes}.";
        }

        if (Cells.IsRounded(text) || Comments.IsSpreadsheetError(text))
        {
            return $"'{SafeText.Show(text)}' is what a spreadsheet has left of an id. Export the column again, as text.";
        }

        int length = text.Length;
        prefix.CopyTo(scratch);
        if (!layout.NumericIds || Cells.IsDigits(text))
        {
            text.CopyTo(scratch[prefix.Length..]);
        }
        else if (!Cells.TryWholeFloat(text, out long number) || !number.TryFormat(scratch[prefix.Length..], out length, provider: CultureInfo.InvariantCulture))
        {
            if (text.Length < 8 && Cells.IsMissing(FileContext.Decode(text)))
            {
                return $"the endpoint in column {column + 1} is '{SafeText.Show(text)}', a missing value.";
            }

            if (file.IsNews("words"))
            {
                file.Warn(file.Line, $"'{SafeText.Show(text)}' is read as a node, though the ids around it are whole numbers. If the line is no edge, remove it.");
            }

            length = text.Length;
            text.CopyTo(scratch[prefix.Length..]);
        }

        id = NodeId.FromUtf8(scratch[..(prefix.Length + length)]);
        return null;
    }

    private void WatchOtherColumns()
    {
        if (_watchSigns && _fields[2].SequenceEqual("-1"u8))
        {
            _watchSigns = false;
            file.Warn(file.Line, "the -1 in column 3 is read as a weight, so the edge is added. If it means remove, pass --op 3.");
        }

        if (!double.IsNaN(_latestTime) && double.TryParse(_fields[3], CultureInfo.InvariantCulture, out double time))
        {
            _latestTime = time >= _latestTime ? time : double.NaN;
            if (double.IsNaN(_latestTime))
            {
                file.Warn(file.Line, "time goes back here, and rows apply in the order of the file. If that could put a removal before its add, sort by column 4 first.");
            }
        }
    }
}
