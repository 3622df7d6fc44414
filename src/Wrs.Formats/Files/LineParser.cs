using Wrs.Sampling;

namespace Wrs.Formats.Files;

/// <summary>Turns the lines of one form of file into events.</summary>
internal abstract class LineParser
{
    /// <summary>The form, for the user to check.</summary>
    public abstract string Description { get; }

    /// <summary>Appends a line's events. For a bad line it appends nothing, and returns the cause.</summary>
    public abstract string? Parse(ReadOnlySpan<byte> line, EdgeBatch into);

    /// <summary>Takes as many of the next lines as it can read faster than <see cref="Parse"/> would.</summary>
    public virtual void ParsePlainLines(EdgeBatch into, int limit)
    {
    }

    /// <summary>Called once, after the last line.</summary>
    public virtual void Finish(EdgeBatch into)
    {
    }
}
