using System.Diagnostics;

namespace Wrs.Tests.Harness;

/// <summary>Waits for conditions. The deadline only ends a test that has already failed, so it suits a busy machine.</summary>
public static class Wait
{
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(Scale.Of(usual: 150, longer: 400));

    /// <summary>The time between looks. A look costs CPU, so only a benchmark that times its waits should shorten it.</summary>
    public static TimeSpan Pause { get; set; } = TimeSpan.FromMilliseconds(150);

    public static Task UntilAsync(string what, Func<bool> condition) => UntilAsync(() => condition() ? null : what);

    public static Task UntilAsync(string what, Func<Task<bool>> condition) => UntilAsync(async () => await condition() ? null : what);

    /// <summary>Waits until <paramref name="missing"/> gives null. Until then it says what is awaited.</summary>
    public static Task UntilAsync(Func<string?> missing) => UntilAsync(() => Task.FromResult(missing()));

    private static async Task UntilAsync(Func<Task<string?>> missing)
    {
        var clock = Stopwatch.StartNew();
        while (await missing() is { } what)
        {
            if (clock.Elapsed > Deadline)
            {
                throw new TimeoutException($"Waited {Deadline.TotalSeconds} s for {what}");
            }

            await Task.Delay(Pause);
        }
    }
}
