using Microsoft.Extensions.Logging;
using Wrs.Worker.Ingest;
using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Status;

namespace Wrs.Worker.Tasks;

/// <summary>
/// One task from a restore to the next fault: apply, commit, snapshot. Memory cannot be rolled back, so after any
/// exception the session is disposed of and a new one restores what was committed.
/// </summary>
internal sealed class TaskSession(TaskContext task, ILog log, TaskMonitor monitor, CancellationToken stop) : IDisposable
{
    private readonly Cadence _cadence = new(task);
    private ILogWriter? _writer;
    private TimestampMerge? _merge;
    private IStage _stage = null!;
    private StateWriter _state = null!;
    private Outbox _outbox = null!;
    private InputTopics _inputs = null!;

    private Progress Progress => _state.Manifest.Progress;

    private TimestampMerge Merge => _merge ?? throw new InvalidOperationException("The session is not open.");

    /// <summary>Fences the previous owner, takes up the stored state, and commits once to say so.</summary>
    public void Open()
    {
        _writer = log.Fence(task.Job.TransactionalId(task.Id));
        (_stage, Manifest manifest, bool mustSave) = Recovery.Run(task, log, monitor, stop);
        _state = new(_writer, task.Job.StateOf(task.Id), manifest, task.Limits.ChunkBytes, task.Limits.ChunksPerTransaction);
        _outbox = new(_writer, Progress, task.Limits.PendingBytes);
        _inputs = new(task, log, Progress);
        OpenInput();
        if (mustSave)
        {
            Snapshot();
        }

        _stage.Start(_outbox);
        Commit();
        KeepEstimatesWhole();
    }

    /// <summary>Does a bounded piece of work. False if input is held up, and the caller should pause a little.</summary>
    public bool Step()
    {
        monitor.Pulse.Beat();
        bool flowing = !_cadence.IsHeld && TakeInput();
        bool uncommitted = Merge.Moved;
        if (_outbox.IsFull || _cadence.IsCommitDue(uncommitted, _stage.HasMoreOutput, monitor.Queries.IsWaiting))
        {
            Commit();
        }
        else if (!uncommitted && _cadence.IsHeartbeatDue)
        {
            Heartbeat();
        }

        if (!Merge.Moved)
        {
            WhileCommitted();
        }

        if (_cadence.IsUpkeepDue())
        {
            Upkeep();
        }

        return flowing;
    }

    /// <summary>Commits what has been applied.</summary>
    public void Finish()
    {
        if (Merge.Moved)
        {
            Commit();
        }
    }

    public void Dispose()
    {
        _writer?.Dispose();
        _merge?.Dispose();
    }

    private bool TakeInput()
    {
        try
        {
            Merge.Fill(task.Limits.RecordsPerStep, _cadence.LongestWait(Merge.Moved));
            return ApplyRecords();
        }
        catch (OffsetOutOfRangeException)
        {
            ReopenInput();
            return false;
        }
        catch (BadEventException)
        {
            Finish();
            throw;
        }
    }

    private bool ApplyRecords()
    {
        Progress progress = Progress;
        int applied = 0;
        for (; applied < task.Limits.RecordsPerStep && !_outbox.IsFull && Merge.TryPeek(out InputRecord record, out LogPartition from); applied++)
        {
            if (!_stage.TryApply(record, from))
            {
                _cadence.Hold();
                monitor.Report = monitor.Report with { Problem = _stage.Problem };
                return false;
            }

            progress.EventTime = Math.Max(progress.EventTime, record.Timestamp);
            Merge.Advance();
        }

        _cadence.Applied(applied);
        return true;
    }

    private void Commit()
    {
        long started = task.Time.GetTimestamp();
        _cadence.Committing();

        // Records of a re-created topic look like any others. They must not be committed as the old topic's.
        _inputs.Verify();
        Progress.Sequence = _outbox.Sequence;
        _stage.PrepareCommit(Merge.Lag().Sum(partition => partition.Offsets));
        _outbox.Flush();
        _state.Commit(_outbox.Journal);
        _outbox.Sequence++;
        Merge.Moved = false;
        _cadence.Committed();
        monitor.Timer(task.Id, TimedStep.Commit, task.Time.GetElapsedTime(started));
        Report();
    }

    // An idle transactional id expires, and then a fenced owner could come back. The combiner also wants to hear from each shard.
    private void Heartbeat()
    {
        if (task.Id.Stage == Stage.Count)
        {
            Commit();
            return;
        }

        _cadence.Committing();
        _state.Commit(_outbox.Journal);
        Report();
    }

    /// <summary>The work that may only see committed state.</summary>
    private void WhileCommitted()
    {
        AnswerQueries();
        if (_cadence.IsSnapshotDue(_state.Manifest))
        {
            Snapshot();
            _cadence.Snapshotted();
            Report();
        }

        if (!task.ReadsInput && _cadence.IsPurgeDue())
        {
            log.Purge(Progress.Offsets());
        }
    }

    private void Snapshot()
    {
        long started = task.Time.GetTimestamp();
        task.Logger.LogDebug("Snapshot started for task {Task}", task.Id);
        _state.Snapshot(_stage, log.Ranges([task.Job.StateOf(task.Id)])[0].End, task.Time.GetUtcNow(), afterChunk: () =>
        {
            stop.ThrowIfCancellationRequested();
            monitor.Pulse.Beat();
            AnswerQueries();
        });
        TimeSpan took = task.Time.GetElapsedTime(started);
        monitor.Timer(task.Id, TimedStep.Snapshot, took);
        task.Logger.LogDebug("Snapshot of task {Task} written: {Bytes} bytes in {Seconds:F2} s", task.Id, _state.Manifest.SnapshotBytes, took.TotalSeconds);
    }

    private void AnswerQueries()
    {
        if (_stage.Publisher is { } publisher)
        {
            monitor.Queries.Answer(publisher.Counts, Progress.Sequence);
        }
    }

    /// <summary>An estimates topic that was re-created or emptied lacks the nodes that have not changed since.</summary>
    private void KeepEstimatesWhole()
    {
        if (_stage.Publisher is not { } publisher || log.Describe(task.Job.EstimatesTopic) is not { } topic || topic.Id == _state.Manifest.EstimatesTopicId)
        {
            return;
        }

        if (publisher.Counts.Estimate.Events > 0)
        {
            task.Logger.LogWarning("'{Topic}' has lost its records, so every node is published again", task.Job.EstimatesTopic);
            do
            {
                monitor.Pulse.Beat();
                Commit();
            }
            while (_stage.HasMoreOutput);

            publisher.Republish(commit: () =>
            {
                stop.ThrowIfCancellationRequested();
                monitor.Pulse.Beat();
                _outbox.Flush();
                _state.Commit(_outbox.Journal);
            });
        }

        _state.Manifest = _state.Manifest with { EstimatesTopicId = topic.Id };
        _state.Commit(_outbox.Journal);
    }

    private void Upkeep()
    {
        KeepEstimatesWhole();
        if (_inputs.Verify())
        {
            ReopenInput();
        }
        else
        {
            Merge.NoteEnds(log.TryEnds(_inputs.Partitions()));
            monitor.Report = monitor.Report with { Lag = Merge.Lag(), Problem = _stage.Problem };
        }
    }

    private void ReopenInput()
    {
        Finish();
        OpenInput();
        Commit();
    }

    private void OpenInput()
    {
        _merge?.Dispose();
        _merge = null;
        try
        {
            IReadOnlyList<OffsetRange> ranges = _inputs.Settle();
            _merge = new(log.OpenStream(Progress.Offsets()), Progress.Cursors, ranges, _stage.ExpectsMore, task.Limits.MergeBytes, task.Time);
        }
        catch (StopException)
        {
            Recovery.ThrowIfSuperseded(task, log, Progress.Sequence);
            throw;
        }
    }

    private void Report() => monitor.Committed(_stage.Describe(
        new(task.Id)
        {
            Phase = TaskPhase.Running,
            Problem = _stage.Problem,
            DeadLetters = Progress.DeadLetters,
            Skipped = Progress.Skipped,
            Lag = Merge.Lag(),
            CommittedAt = task.Time.GetUtcNow(),
            SnapshotAt = _state.Manifest.SnapshotAt,
            SnapshotBytes = _state.Manifest.SnapshotBytes,
            JournalBytes = _state.Manifest.JournalBytes,
        },
        Progress));
}
