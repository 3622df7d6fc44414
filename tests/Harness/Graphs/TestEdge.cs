using System.Text;

namespace Wrs.Tests.Harness;

/// <summary>One input event. Its ids need no escaping in JSON.</summary>
public readonly record struct TestEdge(string Source, string Target, bool Remove = false)
{
    /// <summary>The same for both directions, so that one edge's events stay in one partition and in order.</summary>
    public byte[] Key() => Encoding.UTF8.GetBytes(string.CompareOrdinal(Source, Target) < 0 ? $"{Source} {Target}" : $"{Target} {Source}");

    public string Json() => $$"""{"source":"{{Source}}","target":"{{Target}}"{{(Remove ? ",\"op\":\"remove\"" : "")}}}""";
}
