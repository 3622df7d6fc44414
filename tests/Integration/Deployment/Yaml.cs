using System.Text.Json.Nodes;
using YamlDotNet.RepresentationModel;

namespace Wrs.Tests.Integration.Deployment;

/// <summary>Reads YAML as JSON nodes whose scalars are all text.</summary>
internal static class Yaml
{
    public static JsonNode[] Documents(string text)
    {
        var stream = new YamlStream();
        stream.Load(new YamlDotNet.Core.MergingParser(new YamlDotNet.Core.Parser(new StringReader(text))));
        return [.. stream.Documents.Select(document => Convert(document.RootNode))];
    }

    public static string[] Texts(this JsonNode list) => [.. list.AsArray().Select(item => (string)item)];

    private static JsonNode Convert(YamlNode node) => node switch
    {
        YamlMappingNode map => new JsonObject(map.Select(entry => KeyValuePair.Create(entry.Key.ToString(), Convert(entry.Value)))),
        YamlSequenceNode list => new JsonArray([.. list.Select(Convert)]),
        _ => node.ToString(),
    };
}
