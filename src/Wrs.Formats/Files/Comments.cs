namespace Wrs.Formats.Files;

/// <summary>Recognises lines that start with <c>#</c>, <c>%</c> or <c>//</c>, even after a spreadsheet has quoted them.</summary>
internal static class Comments
{
    public static bool IsMarked(ReadOnlySpan<byte> line) => Unquoted(line) is [(byte)'#' or (byte)'%', ..] or [(byte)'/', (byte)'/', ..];

    /// <summary>Whether a word follows the mark directly, as in a hashtag, so that the line might be a row after all.</summary>
    public static bool MayBeId(ReadOnlySpan<byte> line) =>
        IsMarked(line) && Unquoted(line)[1..] is [var next, ..] && (next >= 0x80 || char.IsAsciiLetterOrDigit((char)next));

    /// <summary>What follows the mark.</summary>
    public static ReadOnlySpan<byte> Text(ReadOnlySpan<byte> line) => line.TrimStart(" \t\"#%/"u8);

    private static ReadOnlySpan<byte> Unquoted(ReadOnlySpan<byte> line) => line.TrimStart(" \t\""u8);
}
