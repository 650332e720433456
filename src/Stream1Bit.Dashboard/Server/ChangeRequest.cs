using System.Text.Json;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>Reads the body of <c>POST /api/control</c>. Numbers may be spelt as on the command line.</summary>
internal static class ChangeRequest
{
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
        _ => throw Spelling.Unknown("key", key, ["snr_db", "dither_dbm", "rate", "new_channel", "reset"]),
    };

    private static bool Switch(string key, string text) => bool.TryParse(text, out bool isOn)
        ? isOn
        : throw new InvalidInputException($"{key} is '{text}', but must be true or false.");
}
