using System.Text.RegularExpressions;
using Avro;

namespace Wrs.Formats.Messages.Schemas;

/// <summary>
/// Parses Avro schemas with their logical types kept as plain properties. The library refuses a whole schema for one logical type
/// that it dislikes, such as a uuid in 16 fixed bytes, where the specification says to fall back on the type beneath.
/// </summary>
internal static partial class AvroSchemas
{
    private const string HiddenLogicalType = "wrs.logicalType";

    /// <summary>Parses the last definition, which may use names from those before it.</summary>
    public static Schema Parse(IReadOnlyList<string> definitions)
    {
        SchemaNames names = new();
        return definitions.Select(json => Schema.Parse(LogicalTypeKey().Replace(json, $"\"{HiddenLogicalType}\":"), names)).ToList()[^1];
    }

    // The library gives a property as JSON text.
    public static ReadOnlySpan<char> LogicalTypeOf(Schema schema) => schema.GetProperty(HiddenLogicalType).AsSpan().Trim('"');

    [GeneratedRegex("\"logicalType\"\\s*:")]
    private static partial Regex LogicalTypeKey();
}
