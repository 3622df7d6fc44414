using Wrs.Worker.Log;
using Wrs.Worker.State;
using Wrs.Worker.Tasks;

namespace Wrs.Worker.Sharding;

internal delegate void PartReceiver(int sender, ReadOnlySpan<byte> part);

/// <summary>The receiving end of a stage: it checks and journals each message, and keeps every sender's last closing one.</summary>
internal sealed class Senders(TaskContext task, int count, PartReceiver receive)
{
    private Line[] _lines = [.. Enumerable.Repeat(new Line(0, false, []), count)];

    public int Count => _lines.Length;

    /// <summary>Whether some sender's parts have been applied and its closing message has not.</summary>
    public bool AnyOpen => _lines.Any(line => line.IsOpen);

    /// <summary>Empty until the sender's first commit.</summary>
    public byte[] LastClosing(int sender) => _lines[sender].Closing;

    public void Apply(int sender, in InputRecord record, LogPartition from, Journal journal)
    {
        ReadOnlySpan<byte> payload = Open(record.Value, from);
        StageMessage message = StageMessage.Read(payload);
        if (message.Sequence != _lines[sender].Sequence + 1)
        {
            throw Stops.MissingState(task.Job.StateTopic, $"{from} holds its sender's commit {message.Sequence} after commit {_lines[sender].Sequence}");
        }

        journal.AppendMessage(sender, payload);
        Receive(sender, message);
    }

    public void Replay(ReadOnlySpan<byte> entry)
    {
        StageMessage message = StageMessage.Read(Journal.ReadMessage(entry, out int sender));
        Receive(sender, message);
    }

    public void Save(Stream snapshot) => Binary.Write(snapshot, writer => writer.WriteList(_lines, line =>
    {
        writer.Write(line.Sequence);
        writer.Write(line.IsOpen);
        writer.WriteSized(line.Closing);
    }));

    public void Load(Stream snapshot) =>
        _lines = [.. Binary.Read(snapshot, reader => reader.ReadList(static r => new Line(r.ReadInt64(), r.ReadBoolean(), r.ReadSized())))];

    private static ReadOnlySpan<byte> Open(ReadOnlySpan<byte> record, LogPartition from)
    {
        try
        {
            return Envelope.Open(record);
        }
        catch (InvalidDataException damage)
        {
            throw Stops.DamagedState(from, damage.Message);
        }
        catch (NotSupportedException newer)
        {
            throw Stops.NewerFormat(from, newer.Message);
        }
    }

    private void Receive(int sender, StageMessage message)
    {
        if (message.Closes)
        {
            _lines[sender] = new(message.Sequence, false, message.Body.ToArray());
        }
        else
        {
            _lines[sender] = _lines[sender] with { IsOpen = true };
            receive(sender, message.Body);
        }
    }

    private readonly record struct Line(long Sequence, bool IsOpen, byte[] Closing);
}
