namespace Wrs.Tests.Harness;

/// <summary>Finds the repository and the public graphs, which live outside it.</summary>
public static class SharedData
{
    public static string RepositoryRoot { get; } = FindRoot();

    public static string Folder { get; } =
        Environment.GetEnvironmentVariable("GRAPH_TEST_DATA") ?? Path.GetFullPath(Path.Combine(RepositoryRoot, "..", "shared", "data"));

    /// <summary>The full path of a data file. Where it is absent, the calling test is skipped with the reason.</summary>
    public static string Require(string relativePath)
    {
        string path = Path.Combine(Folder, relativePath);
        return File.Exists(path) ? path : throw Skip($"{relativePath} is not in {Folder}. Set GRAPH_TEST_DATA to a folder that holds it.");
    }

    /// <summary>xunit reports a test that throws this as skipped; the marker spares this library a reference to it.</summary>
    public static Exception Skip(string reason) => new InvalidOperationException("$XunitDynamicSkip$" + reason);

    private static string FindRoot()
    {
        for (DirectoryInfo? folder = new(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "wrs.sln")))
            {
                return folder.FullName;
            }
        }

        throw new DirectoryNotFoundException($"No wrs.sln above {AppContext.BaseDirectory}.");
    }
}
