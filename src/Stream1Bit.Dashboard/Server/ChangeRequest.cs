using System.Text.Json;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>Reads the body of <c>POST /api/control</c>. Numbers may be spelt as on the command line.</summary>
internal static class ChangeRequest
{
    /// <summary>Each key, with a change of its kind.</summary>
    private static readonly (string Key, LinkChange Example)[] Controls =
    [
        ("snr_db", new() { SnrDb = 0 }), ("dither_dbm", new() { DitherDbm = 0 }), ("rate", new() { Rate = 1 }),
        ("new_channel", new() { NewChannel = true }), ("reset", new() { ResetCounters = true }),
    ];

    /// <summary>The keys that a running link can apply.</summary>
    public static IEnumerable<string> KeysFor(Link link) =>
        Controls.Where(control => link.WhyNot(control.Example) is null).Select(control => control.Key);

    public static LinkChange Parse(JsonElement body)
    {
        Require.That(body.ValueKind == JsonValueKind.Object, $"The body must be a JSON object, such as {{\"snr_db\": 10}}.");
        return body.EnumerateObject()
            .Aggregate(new LinkChange(), (change, field) => Apply(change, field.Name, field.Value.ToString()));
    }

    private static LinkChange Apply(LinkChange change, string key, string text) => key switch
    {
        "snr_db" => change with { SnrDb = Quantity.Number(key, text) },
        "dither_dbm" =>
            change with { DitherDbm = Quantity.IsWord(text, "off") ? GaussianDither.Off : Quantity.Number(key, text) },
        "rate" => change with { Rate = Quantity.IsWord(text, "max") ? LinkChange.FlatOut : Quantity.Number(key, text) },
        "new_channel" => change with { NewChannel = Switch(key, text) },
        "reset" => change with { ResetCounters = Switch(key, text) },
        _ => throw Spelling.Unknown("key", key, Controls.Select(control => control.Key)),
    };

    private static bool Switch(string key, string text) => bool.TryParse(text, out bool isOn)
        ? isOn
        : throw new InvalidInputException($"{key} is '{text}', but must be true or false.");
}
