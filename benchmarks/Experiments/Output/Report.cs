namespace Wrs.Benchmarks.Experiments.Output;

/// <summary>One stream's folder: a Markdown page, which also goes to standard output, and its plots.</summary>
internal sealed class Report(string folder) : IDisposable
{
    private readonly StreamWriter _page = new(Path.Combine(Directory.CreateDirectory(folder).FullName, "report.md"));

    public void Write(string paragraph)
    {
        _page.WriteLine(paragraph + "\n");
        Console.WriteLine(paragraph + "\n");
    }

    public void Table(IReadOnlyCollection<string> heads, IEnumerable<IEnumerable<string>> rows) =>
        Write(string.Join('\n', rows.Prepend(heads.Select(_ => "--:")).Prepend(heads).Select(cells => $"| {string.Join(" | ", cells)} |")));

    public void Add(string name, Chart chart)
    {
        chart.Save(Path.Combine(folder, $"{name}.png"));
        _page.WriteLine($"![{name}]({name}.png)\n");
    }

    public void Dispose() => _page.Dispose();
}
