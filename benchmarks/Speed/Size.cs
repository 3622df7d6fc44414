namespace Wrs.Benchmarks.Speed;

/// <summary>Under <c>--tiny</c> every benchmark runs once on a small input, only to show that it still works.</summary>
internal static class Size
{
    public static bool IsTiny { get; set; }

    public static T Of<T>(T full, T tiny) => IsTiny ? tiny : full;
}
