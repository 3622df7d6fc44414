using Wrs.Worker.Log;

namespace Wrs.Worker.State;

/// <summary>Joins a generation's chunks back into bytes. No byte is handed on before its chunk has passed its checksum.</summary>
internal sealed class ChunkReader(IEnumerator<ScannedRecord> records, Generation expected, Action<double> progress) : OneWayStream
{
    private Generation _read = new(expected.Number);
    private ReadOnlyMemory<byte> _unread;

    public override bool CanWrite => false;

    public long BytesRead => _read.Bytes - _unread.Length;

    public override int Read(Span<byte> buffer)
    {
        if (_unread.IsEmpty && _read.Chunks < expected.Chunks)
        {
            NextChunk();
        }

        int taken = Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..taken].CopyTo(buffer);
        _unread = _unread[taken..];
        return taken;
    }

    public void VerifyWhole()
    {
        if (_read != expected || !_unread.IsEmpty)
        {
            throw new InvalidDataException("the chunks are not the ones that the manifest names");
        }
    }

    private void NextChunk()
    {
        string key = expected.Key(_read.Chunks);
        while (records.MoveNext())
        {
            if (records.Current is { Value: { } record } && records.Current.Key == key)
            {
                _unread = record.Slice(Envelope.PayloadStart, Envelope.Open(record.Span).Length);
                _read = _read.With(record.Span);
                progress(Math.Min(1, (double)_read.Bytes / expected.Bytes));
                return;
            }
        }

        throw new InvalidDataException($"chunk {key} is missing");
    }
}
