namespace Wrs.Tests.Unit;

internal static class Allocations
{
    /// <summary>
    /// A collection that another test causes can charge this thread the rest of its 8 KiB allocation context.
    /// A test that allows for it must run enough events that even one object for each would far exceed this.
    /// </summary>
    public const int Noise = 32 << 10;
}
