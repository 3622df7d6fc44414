using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>Decides when a task does what.</summary>
internal sealed class Cadence(TaskContext task)
{
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan UpkeepEvery = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PurgeEvery = TimeSpan.FromSeconds(10);

    private readonly long _origin = task.Time.GetTimestamp();
    private readonly TimeSpan _heartbeat = TimeSpan.FromSeconds(task.Id.Stage == Stage.Count ? 9 : 25);

    // An event crosses three commits in a sharded job, so the first two come sooner.
    private readonly TimeSpan _interval = task.Job.Settings.PublishInterval / (task.Id.Publishes ? 1 : 2);
    private TimeSpan _committedAt;
    private TimeSpan _appliedAt;
    private TimeSpan _upkeptAt;
    private TimeSpan _purgedAt;
    private TimeSpan _heldUntil;
    private TimeSpan _workUntil;

    public bool IsHeld => Now < _heldUntil;

    public bool IsHeartbeatDue => Now - _committedAt >= _heartbeat;

    private TimeSpan Now => task.Time.GetElapsedTime(_origin);

    public void Hold() => _heldUntil = Now + Second;

    public void Committing() => _committedAt = Now;

    /// <summary>A commit slower than the interval must not be followed at once by another, or no time is left for input.</summary>
    public void Committed() => _workUntil = Now + (Now - _committedAt);

    /// <summary>A long snapshot uses up the interval. The commit after it should still carry some work.</summary>
    public void Snapshotted() => _workUntil = Now + Min(_interval, Moment);

    public void Applied(int records) => _appliedAt = records > 0 ? Now : _appliedAt;

    public TimeSpan LongestWait(bool uncommitted) =>
        uncommitted ? TimeSpan.FromTicks(Math.Clamp((_committedAt + _interval - Now).Ticks, TimeSpan.TicksPerMillisecond, Moment.Ticks)) : Moment;

    /// <summary>A query sees only committed state, so it brings a slow commit forward. An idle task sends its leftover output at once.</summary>
    public bool IsCommitDue(bool uncommitted, bool moreOutput, bool queryWaiting)
    {
        TimeSpan now = Now;
        TimeSpan interval = queryWaiting ? Min(_interval, Second) : _interval;
        return (moreOutput && now - _appliedAt >= Moment) || ((uncommitted || moreOutput) && now - _committedAt >= interval && now >= _workUntil);
    }

    public bool IsSnapshotDue(Manifest manifest) =>
        manifest.JournalBytes > Math.Max(manifest.SnapshotBytes, task.Limits.JournalFloorBytes)
        || (manifest.JournalBytes > 0 && task.Time.GetUtcNow() - manifest.SnapshotAt >= task.Job.Settings.SnapshotInterval);

    public bool IsUpkeepDue() => Elapsed(ref _upkeptAt, UpkeepEvery);

    public bool IsPurgeDue() => Elapsed(ref _purgedAt, PurgeEvery);

    private static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;

    private bool Elapsed(ref TimeSpan last, TimeSpan period)
    {
        bool due = Now - last >= period;
        last = due ? Now : last;
        return due;
    }
}
