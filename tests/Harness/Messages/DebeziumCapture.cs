using System.Text;

namespace Wrs.Tests.Harness;

/// <summary>Change events captured from Debezium, for a table whose endpoints are <c>follower</c> and <c>followee</c>.</summary>
public static class DebeziumCapture
{
    /// <summary>A capture such as <c>full</c>; a tombstone has a null value. Where it is absent, the calling test is skipped.</summary>
    public static (byte[] Key, byte[]? Value)[] Read(string name) =>
    [
        .. from line in File.ReadLines(SharedData.Require($"debezium/{name}.tsv"))
           let parts = line.Split('\t')
           select (Encoding.UTF8.GetBytes(parts[0]), parts[1].Length == 0 ? null : Encoding.UTF8.GetBytes(parts[1])),
    ];
}
