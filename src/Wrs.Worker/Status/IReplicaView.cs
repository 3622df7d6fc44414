using Wrs.Worker.Publishing;

namespace Wrs.Worker.Status;

/// <summary>What HTTP, metrics and the demo may see of a running replica. Safe on any thread, and never blocks a task.</summary>
internal interface IReplicaView
{
    const int MaxTop = 1000;

    /// <summary>The tasks that this replica owns; none on a spare.</summary>
    IReadOnlyList<TaskReport> Tasks { get; }

    /// <summary>Why the replica is not ready, or null. A spare that has joined the group is ready.</summary>
    string? NotReady { get; }

    /// <summary>Which loop has stopped turning, or null. Waiting for a broker counts as turning.</summary>
    string? Stuck { get; }

    /// <exception cref="QueryUnavailableException">This replica cannot answer now.</exception>
    GlobalRecord Estimate();

    /// <summary>Null for a node that is not tracked.</summary>
    /// <exception cref="QueryUnavailableException">This replica cannot answer now.</exception>
    Task<NodeRecord?> FindNodeAsync(string id, CancellationToken cancellation);

    /// <exception cref="QueryUnavailableException">This replica cannot answer now.</exception>
    Task<IReadOnlyList<NodeRecord>> TopAsync(int count, CancellationToken cancellation);
}

/// <summary>A query that this replica cannot answer now. The message says why.</summary>
internal sealed class QueryUnavailableException(string reason) : Exception(reason)
{
    /// <summary>From 0 to 1, when the reason is a restore.</summary>
    public double? RestoreProgress { get; init; }

    /// <summary>The replica that does answer, as <c>host:port</c>, when it is known.</summary>
    public string? Owner { get; init; }
}
