namespace Wrs.Tests.Unit.Commands;

/// <summary>A folder of one test's own.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("wrs-test-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text, System.Text.Encoding? encoding = null)
    {
        File.WriteAllBytes(PathOf(name), (encoding ?? System.Text.Encoding.UTF8).GetBytes(text));
        return PathOf(name);
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
