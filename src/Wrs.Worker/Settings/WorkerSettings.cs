using Wrs.Formats;
using Wrs.Sampling;

namespace Wrs.Worker.Settings;

internal enum BadEventPolicy
{
    DeadLetter,
    Fail,
}

internal enum LostInputPolicy
{
    Fail,
    Continue,
}

internal enum LogFormat
{
    Auto,
    Text,
    Json,
}

/// <summary>Where a new job starts reading: at the earliest offsets unless one of these is set.</summary>
internal sealed record StartPosition(bool Latest = false, DateTimeOffset? Time = null);

/// <summary>How to reach the cluster. <see cref="Properties"/> may hold secrets, so this is a class that prints nothing.</summary>
internal sealed class KafkaSettings
{
    public string Brokers { get; init; } = "localhost:9092";

    public IReadOnlyDictionary<string, string> Properties { get; init; } = new Dictionary<string, string>();
}

/// <summary>How to reach a schema registry. It holds a secret, so this is a class that prints nothing.</summary>
internal sealed class RegistrySettings
{
    public required string Url { get; init; }

    /// <summary>As <c>user:password</c>.</summary>
    public string? Credentials { get; init; }

    public string? CaFile { get; init; }
}

/// <summary>The validated settings of a worker.</summary>
internal sealed record WorkerSettings
{
    public KafkaSettings Kafka { get; init; } = new();

    public IReadOnlyList<string> Inputs { get; init; } = ["edges"];

    public string AppId { get; init; } = "wrs";

    public TriangleCounterOptions Counter { get; init; } = new();

    public FieldNames Fields { get; init; } = new();

    public RegistrySettings? Registry { get; init; }

    public TimeSpan PublishInterval { get; init; } = TimeSpan.FromSeconds(1);

    public TimeSpan SnapshotInterval { get; init; } = TimeSpan.FromMinutes(5);

    public BadEventPolicy OnBadEvent { get; init; }

    public LostInputPolicy OnLostInput { get; init; }

    public StartPosition StartFrom { get; init; } = new();

    public int Shards { get; init; } = 1;

    /// <summary>The route tasks of a sharded job.</summary>
    public int Routers { get; init; } = 4;

    /// <summary>The most tasks that this replica runs at once, which bounds its memory.</summary>
    public int MaxTasks { get; init; } = int.MaxValue;

    public string Urls { get; init; } = "http://127.0.0.1:9464";

    public LogFormat LogFormat { get; init; }

    public Microsoft.Extensions.Logging.LogLevel LogLevel { get; init; } = Microsoft.Extensions.Logging.LogLevel.Information;
}
