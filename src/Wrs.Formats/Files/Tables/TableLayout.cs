namespace Wrs.Formats.Files.Tables;

/// <summary>How to read a table's rows. Columns count from 0.</summary>
internal sealed record TableLayout
{
    public string Description { get; init; } = "";

    public required byte Delimiter { get; init; }

    /// <summary>Every line before this one is a title, a header or a size line.</summary>
    public required long FirstLine { get; init; }

    /// <summary>The number of fields in a usual row.</summary>
    public required int Width { get; init; }

    public required int Source { get; init; }

    public required int Target { get; init; }

    public int? Operation { get; init; }

    /// <summary>Files joined end to end repeat it.</summary>
    public Row? Header { get; init; }

    /// <summary>Whether the ids are integers, so that 7.0 is 7 and a word is a surprise.</summary>
    public bool NumericIds { get; init; }

    /// <summary>Whether a line such as <c>#a,#b</c> is a row, not a comment.</summary>
    public bool MarksStartIds { get; init; }

    /// <summary>Put before each source id, where the two columns number different nodes.</summary>
    public string SourcePrefix { get; init; } = "";

    public string TargetPrefix { get; init; } = "";

    /// <summary>A column that looks as if it might say add or remove, though nothing declares that it does.</summary>
    public int? SuspectedOperation { get; init; }

    /// <summary>Whether the fourth column is a time that should not go back.</summary>
    public bool Timed { get; init; }

    /// <summary>The number of rows that a size line promises.</summary>
    public long? DeclaredRows { get; init; }

    /// <summary>A first row that is a size line if the rows after it come to its second number, and an edge if not.</summary>
    public (long Nodes, long Edges)? Undecided { get; init; }
}
