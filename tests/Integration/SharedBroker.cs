using System.Runtime.CompilerServices;
using Wrs.Tests.Harness;

[assembly: AssemblyFixture(typeof(Wrs.Tests.Integration.SharedBroker))]

// These tests mostly wait, so more of them than there are cores can run at once.
[assembly: Xunit.v3.Parallelization(MaxThreads = 5)]

namespace Wrs.Tests.Integration;

/// <summary>The one broker that the tests share. It starts when the first of them asks, and skips them where there is none.</summary>
public sealed class SharedBroker : IAsyncDisposable
{
    private readonly Lazy<Task<Cluster>> _cluster = new(ClusterSource.OpenAsync);

    public Task<Cluster> ClusterAsync() => _cluster.Value;

    /// <summary>A job named after the calling test, with an empty input topic.</summary>
    public async Task<TestJob> NewJobAsync(int partitions = 3, [CallerMemberName] string name = "") =>
        await TestJob.CreateAsync(await ClusterAsync(), partitions, name);

    public async ValueTask DisposeAsync()
    {
        if (_cluster is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await _cluster.Value.Result.DisposeAsync();
        }
    }
}
