using System.Text.RegularExpressions;
using Wrs.Formats.Messages;

namespace Wrs.Formats.Files.Tables;

/// <summary>What the names in a header say about its columns.</summary>
internal static partial class ColumnNames
{
    // Wider tables are matrices, and the search for a pair grows with the square of the width.
    private const int MaxColumns = 200;

    private static readonly (string Source, string Target)[] Plain =
    [
        .. EndpointNames.Usual.Where(pair => pair.Source.Length > 1),
        ("source", "destination"), ("source", "dest"), ("src", "dest"), ("src", "tgt"), ("src", "trg"), ("src", "target"),
    ];

    // These also name things other than endpoints, or are ids themselves.
    private static readonly (string Source, string Target)[] Loose =
    [
        ("0", "1"), ("1", "2"), ("u", "v"), ("sender", "receiver"), ("sender", "recipient"), ("origin", "destination"), ("origin", "dest"),
        ("follower", "followee"), ("out", "in"), ("head", "tail"), ("subject", "object"), ("parent", "child"), ("start", "end"),
        ("first", "second"), ("i", "j"), ("s", "t"), ("h", "t"), ("a", "b"),
    ];

    private static readonly string[] IndexWords = ["id", "index", "idx", "row", "no", "edge", "edgeid", "key"];

    private static readonly string[] AttributeWords =
    [
        "date", "datetime", "ts", "t", "year", "day", "valid", "createdat", "count", "value", "score", "rating", "sign", "amount", "cost",
        "distance", "duration", "relation", "relationship", "predicate", "interaction", "port", "lat", "lon", "lng", "latitude",
        "longitude",
    ];

    private static readonly string[] NodeWords =
    [
        "node", "vertex", "user", "person", "people", "friend", "author", "coauthor", "actor", "movie", "character", "hero", "comic",
        "member", "group", "employee", "manager", "customer", "product", "item", "account", "gene", "protein", "follower", "following",
        "followed", "follow", "caller", "callee", "payer", "payee", "buyer", "seller", "sender", "receiver", "recipient", "player", "team",
        "city", "station", "airport", "word", "parent", "child", "citing", "cited", "ego", "alter", "neighbor", "neighbour", "left",
        "right", "first", "second",
    ];

    /// <summary>The endpoint columns, and whether their names leave no doubt.</summary>
    public static (int Source, int Target, bool Certain)? FindEndpoints(Row header)
    {
        string[] cells = header.Cells[..Math.Min(header.Width, MaxColumns)];
        int start = Array.FindIndex(cells, cell => cell.Contains(":START_ID", StringComparison.OrdinalIgnoreCase) || cell is "~from" or "_start");
        int end = Array.FindIndex(cells, cell => cell.Contains(":END_ID", StringComparison.OrdinalIgnoreCase) || cell is "~to" or "_end");
        if (start >= 0 && end >= 0 && start != end)
        {
            return (start, end, true);
        }

        // In "user1_id" it is the digit that pairs the name with another.
        string[] names = [.. cells.Select(Bare).Select(name => name is [.., '0' or '1' or '2', 'i', 'd'] ? name[..^2] : name)];
        if (FindPair(names, Plain, _ => true) is var (source, target))
        {
            return (source, target, true);
        }

        // In "person,friend,start,end" the endpoints come first.
        int unknown = Array.FindIndex(cells, cell => !IsIndex(cell) && !IsAttribute(cell));
        return FindPair(names, Loose, column => column <= unknown || names[column] is "outv" or "u") is var (first, second)
            ? (first, second, false)
            : null;
    }

    /// <summary>Whether a row has the endpoints' names: the user's, or else well-known ones.</summary>
    public static bool NamesEndpoints(Row row, FieldNames fields) =>
        (ByName(fields.Source) ?? ByName(fields.Target)) is { } name ? Find(row, name) >= 0 : FindEndpoints(row) is not null;

    /// <summary>The user's choice of a column, unless it is a position.</summary>
    public static string? ByName(string? choice) => choice is null || (int.TryParse(choice, out int position) && position > 0) ? null : choice;

    /// <summary>The column with a name, spelt as closely as any is; -1 if there is none.</summary>
    public static int Find(Row header, string name) =>
        Array.IndexOf(header.Cells, name) is >= 0 and var exact ? exact : Bare(name) is "" ? -1 : Array.FindIndex(header.Cells, cell => Bare(cell) == Bare(name));

    /// <summary><c>Person:</c> for Neo4j's <c>:START_ID(Person)</c>, and nothing for a column without an id space.</summary>
    public static string IdSpacePrefix(string name) => Neo4jSpace().Match(name) is { Success: true } match ? match.Groups[1].Value + ":" : "";

    public static bool IsOperation(string name) => Bare(name) is "op" or "operation";

    /// <summary>A column that numbers the rows.</summary>
    public static bool IsIndex(string name) =>
        Bare(name) is "" || IndexWords.Contains(Bare(name)) || Bare(name).StartsWith("unnamed", StringComparison.Ordinal);

    /// <summary>A column that describes an edge.</summary>
    public static bool IsAttribute(string name) => IsOperation(name) || DescribesEdge(Bare(name));

    /// <summary>A word that heads a column of nodes far more often than it is a node.</summary>
    public static bool IsCommon(string name) => EndsWithAny(Bare(name), "id", "name") || NodeWords.Contains(Bare(name).TrimEnd('s'));

    private static bool DescribesEdge(string bare) =>
        EndsWithAny(bare, "time", "timestamp", "weight", "type", "label", "labels") || AttributeWords.Contains(bare);

    private static bool EndsWithAny(string bare, params string[] endings) => endings.Any(ending => bare.EndsWith(ending, StringComparison.Ordinal));

    // Lower case, without punctuation or a type such as ":int".
    private static string Bare(string name)
    {
        int type = name.LastIndexOf(':');
        name = type > 0 && !name.Contains("_ID", StringComparison.Ordinal) ? name[..type] : name;
        return string.Concat(name.Take(100).Where(char.IsLetterOrDigit)).ToLowerInvariant();
    }

    // Two names that differ only in a pair's words, at their start or end: source_id and target_id, node1 and node2.
    private static (int, int)? FindPair(string[] names, (string Source, string Target)[] pairs, Func<int, bool> allowed)
    {
        var found = new List<(int Source, int Target, string Stem)>();
        foreach (var (source, target) in pairs)
        {
            for (int column = 0; column < names.Length; column++)
            {
                string name = names[column];
                if (source.Length > 1 && name.StartsWith(source, StringComparison.Ordinal))
                {
                    found.Add((column, Array.IndexOf(names, target + name[source.Length..]), name[source.Length..]));
                }

                if (name.EndsWith(source, StringComparison.Ordinal)
                    && (name.Length > source.Length ? char.IsLetter(name[0]) : source is not ("0" or "1" or "a")))
                {
                    found.Add((column, Array.IndexOf(names, name[..^source.Length] + target), name[..^source.Length]));
                }
            }
        }

        return found.Where(pair => pair.Target >= 0 && allowed(Math.Min(pair.Source, pair.Target)) && !DescribesEdge(pair.Stem))
            .OrderBy(pair => pair.Stem is "" ? 0 : pair.Stem.EndsWith("id", StringComparison.Ordinal) ? 1 : 2)
            .Select(pair => ((int, int)?)(pair.Source, pair.Target))
            .FirstOrDefault();
    }

    [GeneratedRegex(@":(?:START|END)_ID\(([^)]+)\)", RegexOptions.IgnoreCase)]
    private static partial Regex Neo4jSpace();
}
