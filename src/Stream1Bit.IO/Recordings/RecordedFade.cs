using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.IO;

/// <summary>A fade in a recording's metadata.</summary>
internal static class RecordedFade
{
    private const string SymbolRate = "symbol_rate", Speed = "speed", Times = "time_s", Attenuations = "attenuation_db";

    public static JsonObject ToJson(Fade fade) => new()
    {
        [SymbolRate] = fade.SymbolRate,
        [Speed] = fade.Speed,
        [Times] = new JsonArray([.. fade.Profile.Rows.Select(row => (JsonNode)row.Seconds)]),
        [Attenuations] = new JsonArray([.. fade.Profile.Rows.Select(row => (JsonNode)row.AttenuationDb)]),
    };

    public static Fade Read(SigmfObject fade) =>
        (fade.Number(SymbolRate), fade.Number(Speed), Numbers(fade, Times), Numbers(fade, Attenuations))
            is ({ } rate, { } speed, { } times, { } attenuations) && times.Length == attenuations.Length
            ? new(new(times.Zip(attenuations)), rate, speed)
            : throw BadInput.In(fade.File, $"{RecordingFormat.FadeKey} is damaged.");

    private static double[]? Numbers(SigmfObject fade, string key) =>
        fade.Find(key) is { ValueKind: JsonValueKind.Array } list
        && list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Number)
            ? [.. list.EnumerateArray().Select(item => item.TryGetDouble(out double number) ? number : double.NaN)]
            : null;
}
