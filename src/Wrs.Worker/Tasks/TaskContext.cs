using Microsoft.Extensions.Logging;
using Wrs.Formats.Messages;
using Wrs.Worker.Sharding;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>What one task is and works with.</summary>
internal record TaskContext(Job Job, TaskId Id, TaskLimits Limits, TimeProvider Time, ILogger Logger)
{
    public ISchemaSource? Schemas { get; init; }

    /// <summary>Whether the task reads the user's topics, and not the job's own.</summary>
    public bool ReadsInput => Id.Stage is Stage.Direct or Stage.Route;

    /// <summary>The task's stage, from a snapshot or else new.</summary>
    public virtual IStage OpenStage(Stream? snapshot) => Id.Stage switch
    {
        Stage.Route => new RouteStage(this, snapshot),
        Stage.Count => new CountStage(this, snapshot),
        Stage.Combine => new CombineStage(this, snapshot),
        _ => new DirectStage(this, snapshot),
    };
}
