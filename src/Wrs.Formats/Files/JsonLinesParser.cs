using Wrs.Formats.Messages;
using Wrs.Sampling;

namespace Wrs.Formats.Files;

/// <summary>Reads each line as the worker reads a JSON message.</summary>
internal sealed class JsonLinesParser(FileContext file) : LineParser
{
    private readonly MessageDecoder _decoder = new(file.Options.Fields);

    public override string Description => "JSON Lines";

    public override string? Parse(ReadOnlySpan<byte> line, EdgeBatch into)
    {
        line = line.Trim(" \t\u001E"u8);
        if (line.IsEmpty || Comments.IsMarked(line))
        {
            return null;
        }

        DecodeResult result = _decoder.DecodeJson(file.ToUtf8(line), into);
        return result.Status is DecodeStatus.Decoded or DecodeStatus.Skipped ? null
            : result.FieldsSeen is null ? result.Cause
            : $"{result.Cause} Its fields: {result.FieldsSeen}.";
    }
}
