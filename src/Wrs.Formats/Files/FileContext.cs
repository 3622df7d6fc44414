using System.Text;
using System.Text.Unicode;

namespace Wrs.Formats.Files;

/// <summary>What every stage of reading one file shares: its name, the user's options, and the way to complain.</summary>
internal sealed class FileContext(string name, EdgeFileOptions options)
{
    private readonly HashSet<string> _warned = [];

    public EdgeFileOptions Options => options;

    /// <summary>The number of the line last read, from 1.</summary>
    public long Line { get; set; }

    public EdgeFileException Refuse(string cause) => new($"{name}: {cause}");

    public EdgeFileException Refuse(long line, string cause) => new($"{name}, line {line}: {cause}");

    public void Warn(string message) => options.Warn?.Invoke($"{name}: {message}");

    public void Warn(long line, string message) => options.Warn?.Invoke($"{name}, line {line}: {message}");

    /// <summary>True the first time that it is asked of a subject.</summary>
    public bool IsNews(string subject) => _warned.Add(subject);

    /// <summary>The text itself if it is UTF-8, and otherwise its reading in the legacy code page.</summary>
    public ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> text)
    {
        if (Utf8.IsValid(text))
        {
            return text;
        }

        if (IsNews("code page"))
        {
            Warn(Line, "this is not UTF-8, so such text is read as windows-1252. If names look wrong, pass --encoding.");
        }

        return Encoding.UTF8.GetBytes(Decode(text));
    }

    public static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : TextEncodings.Legacy).GetString(text);
}
