namespace Wrs.Benchmarks.Experiments.Measures;

/// <summary>A mean over runs, with its standard error.</summary>
internal readonly record struct Mean(double Value, double StandardError)
{
    public static Mean Of<T>(IReadOnlyList<T> runs, Func<T, double> measure)
    {
        double mean = runs.Average(measure);
        return new(mean, Math.Sqrt(runs.Sum(run => Math.Pow(measure(run) - mean, 2)) / (runs.Count - 1) / runs.Count));
    }

    /// <summary>By what percentage this differs from an independent mean.</summary>
    public Mean PercentChangeFrom(Mean other)
    {
        double ratio = Value / other.Value;
        return new(100 * (ratio - 1), 100 * double.Hypot(StandardError, ratio * other.StandardError) / other.Value);
    }

    public string Show(int decimals) => $"{Value.ToString($"N{decimals}", null)} ± {StandardError.ToString($"N{decimals}", null)}";
}
