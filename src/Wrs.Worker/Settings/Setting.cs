namespace Wrs.Worker.Settings;

internal enum SettingShape
{
    /// <summary>One value.</summary>
    Single,

    /// <summary>A flag that may be repeated, or an array. The values reach the parser joined by commas.</summary>
    List,

    /// <summary>A flag that needs no value.</summary>
    Switch,
}

/// <summary>One row of <see cref="SettingTable"/>: a flag, an environment variable and an appsettings.json key.</summary>
/// <param name="name">As in the flag, without its dashes.</param>
/// <param name="valueName">What the help shows in place of a value.</param>
/// <param name="help">What it means.</param>
internal abstract class Setting(string name, string valueName, string help)
{
    public string Name => name;

    public string ValueName => valueName;

    public string Help => help;

    /// <summary>The default, as a user would write it.</summary>
    public string? Default { get; init; }

    public SettingShape Shape { get; init; }

    /// <summary>Whether the value may hold a password, and so stays out of error messages.</summary>
    public bool Secret { get; init; }

    public string Flag => "--" + name;

    public string Variable => "WRS_" + name.ToUpperInvariant().Replace('-', '_');

    public string Key => string.Concat(name.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
}

/// <summary>A setting with its parser, which throws a <see cref="FormatException"/> that says what it takes.</summary>
internal sealed class Setting<T>(string name, string valueName, string help, Func<string, T> parse) : Setting(name, valueName, help)
{
    public T Parse(string text) => parse(text);
}

/// <summary>A value as the user gave it, and where. It may be a secret, so this is a class that prints nothing.</summary>
internal sealed class GivenValue(string text, string origin)
{
    public string Text => text;

    public string Origin => origin;
}

/// <summary>What one source of settings holds.</summary>
internal sealed class SettingLayer
{
    public Dictionary<Setting, GivenValue> Values { get; } = [];

    /// <summary>librdkafka properties, in the order given and not yet checked.</summary>
    public List<(string Name, GivenValue Value)> Properties { get; } = [];

    public void Add(Setting setting, string text, string origin)
    {
        if (Values.TryGetValue(setting, out GivenValue? earlier) && earlier.Text != text)
        {
            throw new UsageException($"One setting has two values, from {earlier.Origin} and from {origin}. Remove one.");
        }

        Values[setting] = new(text, origin);
    }

    /// <summary>Adds a property written as <c>key=value</c>.</summary>
    public void AddProperty(string assignment, string origin)
    {
        int equals = assignment.IndexOf('=');
        if (equals <= 0)
        {
            throw new UsageException($"{origin} takes key=value, such as security.protocol=SSL.");
        }

        Properties.Add((assignment[..equals], new(assignment[(equals + 1)..], origin)));
    }
}
