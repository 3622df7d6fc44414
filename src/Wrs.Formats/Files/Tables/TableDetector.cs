using System.Globalization;

namespace Wrs.Formats.Files.Tables;

/// <summary>Works out the layout of any file with one edge a row: SNAP, KONECT, Matrix Market, CSV and their kin.</summary>
internal sealed class TableDetector(TableSample sample, Banner banner, EdgeFileFormat format, FileContext file)
{
    private readonly List<string> _notes = [];

    public TableLayout Detect()
    {
        if (format == EdgeFileFormat.Mtx && banner.Words.Contains("array"))
        {
            throw file.Refuse("it is a dense Matrix Market array. Save it in coordinate form.");
        }

        (Row? header, int start) = new HeaderFinder(sample, file).Find();
        if (start > (header is null ? 0 : 1))
        {
            _notes.Add($"title on line {sample.Rows[0].Line}");
        }

        long[]? size = header is null ? SizeLine(start) : null;
        if (header is not null || size is not null)
        {
            _notes.Add(header is not null ? $"header on line {header.Line}" : $"size on line {sample.Rows[start++].Line}");
        }

        List<Row> rows = sample.Rows[start..];
        Row? names = Names(header, rows);
        bool declared = format is EdgeFileFormat.Mtx or EdgeFileFormat.Konect;
        var (source, target, operation) = new ColumnChooser(names, rows, sample.Width, file).Choose(declared);
        bool dynamic = format == EdgeFileFormat.Konect && banner.Words.Contains("dynamic");
        operation ??= dynamic ? 2 : null;
        // One odd row in ten does not make the ids words.
        bool numeric = rows.Count > 0 && rows.Count(row => !Cells.IsWhole(row[source]) || !Cells.IsWhole(row[target])) <= (rows.Count + 7) / 10;
        if (names is null && !declared && file.Options.Fields.Source is null && sample.Delimiter == FieldSplitter.Whitespace)
        {
            RefuseRaggedRows(rows, numeric);
        }

        var (sourcePrefix, targetPrefix) = Prefixes(names?[source], names?[target], size);
        var undecided = header is null && size is null && !declared && operation is null && sourcePrefix is "" && (source, target) == (0, 1) ? Undecided(rows) : null;
        _notes.Add($"endpoints in {Column(names, source)} and {Column(names, target)}{(operation is { } column ? $", add or remove in {Column(names, column)}" : "")}");
        return new()
        {
            Description = string.Join(", ", [FormName(), .. _notes, .. sourcePrefix is "" ? [] : new[] { $"ids marked {SafeText.Show(sourcePrefix)} and {SafeText.Show(targetPrefix)}" }]),
            Delimiter = sample.Delimiter,
            FirstLine = undecided is not null ? rows[0].Line + 1 : start > 0 ? sample.Rows[start - 1].Line + 1 + sample.Rows[start - 1].Cells.Sum(cell => cell.Count('\n')) : sample.FirstLine,
            Width = Math.Max(sample.Width, names?.Width ?? 0),
            Source = source,
            Target = target,
            Operation = operation,
            Header = header,
            NumericIds = numeric,
            MarksStartIds = sample.MarksStartIds,
            SourcePrefix = sourcePrefix,
            TargetPrefix = targetPrefix,
            UnexplainedSigns = operation is null && names is null && format != EdgeFileFormat.Mtx && !banner.Words.Any(word => word.EndsWith("signed", StringComparison.Ordinal) || word == "weighted")
                && Math.Max(source, target) < 2 && rows.Count > 0 && rows.TrueForAll(row => row[2] is "1" or "+1" or "-1"),
            Timed = dynamic,
            DeclaredRows = format == EdgeFileFormat.Mtx ? size?[^1] : null,
            Undecided = undecided,
        };
    }

    private static string Column(Row? names, int column) => names?[column] is { Length: > 0 } name ? $"'{SafeText.Show(name)}'" : $"column {column + 1}";

    private static long[]? Counts(Row row)
    {
        long[] counts = [.. row.Cells.Take(row.Filled).Select(cell => long.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out long count) ? count : -1)];
        return counts.Length <= 3 && !counts.Contains(-1) ? counts : null;
    }

    private static long LargestId(IEnumerable<Row> rows) =>
        rows.SelectMany(row => row.Cells.Take(2)).Select(cell => long.TryParse(cell, CultureInfo.InvariantCulture, out long id) ? id : long.MaxValue).DefaultIfEmpty(long.MaxValue).Max();

    // "nodes", "nodes edges" or "rows columns entries".
    private long[]? SizeLine(int index)
    {
        if (index >= sample.Rows.Count || Counts(sample.Rows[index]) is not { } counts)
        {
            return null;
        }

        if (format == EdgeFileFormat.Mtx && counts.Length == 3)
        {
            return counts;
        }

        List<Row> below = sample.Rows[(index + 1)..];
        long largest = LargestId(below);
        bool holdsIds = counts.Length == 3 ? Math.Max(counts[0], counts[1]) >= largest : counts[0] >= largest;
        bool countsRows = sample.Whole ? counts[^1] == below.Count : counts[^1] >= below.Count;
        bool standsOut = below.TrueForAll(row => row.Filled != counts.Length);
        bool isSize = counts switch
        {
            [_] => standsOut && (holdsIds || countsRows) && below.Count > 0,
            [var rows, var columns, _] => holdsIds && countsRows && (standsOut || rows == columns),
            _ => holdsIds && countsRows && (standsOut || (sample.Whole && (counts[1] > largest || counts[0] == counts[1] || (below.Count >= 10 && counts[0] <= largest + 1)))),
        };
        return isSize && format != EdgeFileFormat.Konect && file.Options.Header != false ? counts : null;
    }

    private (long, long)? Undecided(List<Row> rows) =>
        !sample.Whole && file.Options.Header is null && rows.Count > 100 && Counts(rows[0]) is [var nodes, var edges] && nodes >= LargestId(rows.Skip(1)) && edges >= Math.Max(rows.Count - 1, nodes / 2)
            ? (nodes, edges)
            : null;

    private Row? Names(Row? header, List<Row> rows)
    {
        if (header is null)
        {
            return sample.CommentAbove is { } comment && comment.Width == sample.Width && file.Options.Header != false && ColumnNames.NamesEndpoints(comment, file.Options.Fields) ? comment : null;
        }

        // R writes row names without a cell for them in the header, and a pandas index loses its cell among spaces.
        bool rowNames = header.Width == sample.Width - 1 && rows.Count > 0 && rows.TrueForAll(row => Cells.IsWhole(row[0]) && row[header.Width] != "") && rows.DistinctBy(row => row[0]).Count() == rows.Count;
        if (rowNames && !ColumnChooser.CountsRows(rows, 0) && TableSample.Most(rows, row => Cells.IsWhole(row[1])) && file.Options.Fields.Source is null)
        {
            throw file.Refuse(header.Line, "the header has one name fewer than the rows have fields, so the first may be a row name. Pass --source 2 --target 3 if it is, or --source 1 --target 2.");
        }

        return rowNames ? header with { Cells = ["", .. header.Cells] } : header;
    }

    // Prose, adjacency lists and unquoted names with spaces all have two words at the start of each line.
    private void RefuseRaggedRows(List<Row> rows, bool numeric)
    {
        bool lists = numeric && rows.Where(row => row.Width > 2 && row.Cells.All(Cells.IsWhole)).DistinctBy(row => row.Width).Count() >= 3;
        Row? odd = lists ? rows.MaxBy(row => row.Width)
            : numeric || file.Options.SkipBadLines || rows.Where(row => row.Width >= 2).DistinctBy(row => row.Width).Count() < 2 ? null
            : rows.Find(row => row.Width > 2 && row.Width != sample.Width && !row.Cells[2..].All(Cells.IsFigure)) ?? rows.Find(row => row.Width > 2 && !row.Cells[2..].All(Cells.IsFigure));
        if (odd is not null)
        {
            throw file.Refuse(odd.Line, $"it has {odd.Width} fields where other lines have more or fewer, as in an adjacency list{(lists ? "" : ", prose or names with spaces")}. "
                + "Write one edge a line, with quotes around a name that has spaces; or pass --source 1 --target 2 to read just the first two fields.");
        }
    }

    private (string Source, string Target) Prefixes(string? sourceName, string? targetName, long[]? size)
    {
        (string? sourceSpace, string? targetSpace) = (ColumnNames.IdSpace(sourceName ?? ""), ColumnNames.IdSpace(targetName ?? ""));
        if (file.Options.Bipartite is null && (sourceSpace ?? targetSpace) is not null && (sourceSpace != targetSpace || file.Options.OneOfSeveral))
        {
            return (sourceSpace is null ? "" : sourceSpace + ":", targetSpace is null ? "" : targetSpace + ":");
        }

        bool rectangular = size is [var rows, var columns, _] && rows != columns && !banner.Words.Contains("symmetric");
        return file.Options.Bipartite ?? (banner.Bipartite || rectangular) ? ("left:", "right:") : ("", "");
    }

    private string FormName() => format switch
    {
        EdgeFileFormat.Mtx => "Matrix Market",
        EdgeFileFormat.Konect => $"KONECT {SafeText.Show(string.Join(' ', banner.Words))}".TrimEnd(),
        _ => (char)sample.Delimiter switch
        {
            ' ' => "space-separated edge list",
            '\t' => "tab-separated edge list",
            ',' => "CSV",
            var other => $"CSV with '{SafeText.Show($"{other}")}'",
        },
    };
}
