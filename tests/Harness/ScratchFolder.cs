using System.Text;

namespace Wrs.Tests.Harness;

/// <summary>A temporary folder of one test's own, outside the checkout.</summary>
public sealed class ScratchFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("wrs-test-").FullName;

    public string this[string name] => Path.Combine(Root, name);

    /// <summary>Returns the file's path. It has no byte-order mark unless the text does.</summary>
    public string Write(string name, string text, Encoding? encoding = null)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllBytes(this[name], (encoding ?? Encoding.UTF8).GetBytes(text));
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
