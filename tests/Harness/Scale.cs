namespace Wrs.Tests.Harness;

/// <summary>The size of a test: what fits in CI, or more under <c>LONG_TESTS=1</c>.</summary>
public static class Scale
{
    public static bool IsLong { get; } = Environment.GetEnvironmentVariable("LONG_TESTS") == "1";

    public static T Of<T>(T usual, T longer) => IsLong ? longer : usual;
}
