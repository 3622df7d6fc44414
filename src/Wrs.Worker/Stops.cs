using Wrs.Worker.Log;

namespace Wrs.Worker;

/// <summary>The reasons for which a job refuses to go on, each with its remedy.</summary>
internal static class Stops
{
    private const string StartOver = "run `wrs state reset --confirm` to count again from what the input still holds, or start a new job under another --app-id";

    public static StopException LostInput(LogPartition partition, long next, long start) => new(
        $"Input was lost: {partition} now starts at offset {start}, but this job had only read up to {next}, so {start - next} offsets were deleted unread. "
        + $"Set --on-lost-input continue to go on and record the gap, or {StartOver}. Then raise the topic's retention.");

    public static StopException TruncatedInput(string evidence) => new(
        $"Input was truncated: {evidence.TrimEnd('.')}. The brokers lost records that were counted. To go on, {StartOver}.");

    public static StopException RecreatedInput(string topic) => new(
        $"The topic '{topic}' was deleted and re-created since this job read it, so the stored offsets mean nothing. To go on, {StartOver}.");

    public static StopException DamagedState(LogPartition partition, string cause) => new(
        $"The stored state in {partition} is damaged: {cause.TrimEnd('.')}. To go on, {StartOver}.");

    public static StopException MissingState(string topic, string evidence) => new(
        $"The stored state in '{topic}' is missing or out of date: {evidence}. Going on would repeat or undo published counts. To go on, {StartOver}.");

    public static StopException NewerFormat(LogPartition partition, string cause) => new(
        $"A newer release of wrs wrote {partition}: {cause.TrimEnd('.')}. Run that release or a later one.");

    public static StopException DoesNotFit(string flag, object stored, object given) => new(
        $"The settings do not fit the stored state: this job has {flag} {stored}, not {given}. Set {flag} back to {stored}, or {StartOver}.");

    public static StopException WrongTopicSetting(string topic, string setting, string found, string needed, string reason) => new(
        $"The topic '{topic}' has {setting}={found}, {reason}. Set it right with: kafka-configs.sh --alter --topic {topic} --add-config {setting}={needed}");

    public static StopException RecordRefused(string cause, string appId) => new(
        $"The brokers refuse a record, and would again: {cause.TrimEnd('.')}. Check max.message.bytes and the message.timestamp limits of the topics that start with '{appId}-'.");

    public static StopException TooFewPartitions(string topic, int found, int needed) => new(
        $"The topic '{topic}' has {found} partitions, and this job needs {needed}. Check --shards and --routers, add partitions to it, or {StartOver}.");
}
