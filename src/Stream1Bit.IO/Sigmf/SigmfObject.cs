using System.Globalization;
using System.Text.Json;

namespace Stream1Bit.IO;

/// <summary>One JSON object of a SigMF file, read as real writers spell it. A missing or null value is null.</summary>
internal readonly record struct SigmfObject(string File, JsonElement Json)
{
    public static SigmfObject Read(InputFile file)
    {
        using JsonDocument document = JsonFile.Read(file);
        return new(file.Name, document.RootElement.Clone());
    }

    public SigmfObject? Child(string key) => Find(key) is { ValueKind: JsonValueKind.Object } child ? new(File, child) : null;

    /// <summary>The items of a list. MATLAB writes a list of one as the bare object.</summary>
    public IEnumerable<SigmfObject> Items(string key)
    {
        string file = File;
        return Find(key) switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } list => list.EnumerateArray().Select(item => new SigmfObject(file, item)),
            { ValueKind: JsonValueKind.Object } only => [new(file, only)],
            { } other => throw Wrong(key, other, "a list"),
        };
    }

    public string? Text(string key) => Find(key) is { } value ? AsText(key, value) : null;

    public string AsText(string key, JsonElement value)
    {
        try
        {
            return value.GetString() ?? throw Wrong(key, value, "text");
        }
        catch (InvalidOperationException)
        {
            throw Wrong(key, value, "text");
        }
    }

    public double? Number(string key) => Find(key) switch
    {
        null => null,
        { } value when double.TryParse(Digits(value), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) => number,
        { } other => throw Wrong(key, other, "a number"),
    };

    /// <summary>A whole number, however it is spelt (2.5E+6). The upper bound keeps sums of indices from overflowing.</summary>
    public long? Count(string key) => Find(key) switch
    {
        null => null,
        { } value when decimal.TryParse(Digits(value), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal count)
            && decimal.IsInteger(count) && count is >= 0 and <= long.MaxValue / 2 => (long)count,
        { } other => throw Wrong(key, other, "a whole number from 0 to 2^62"),
    };

    public JsonElement? Find(string key)
    {
        try
        {
            return Json.ValueKind == JsonValueKind.Object && Json.TryGetProperty(key, out JsonElement value)
                && value.ValueKind != JsonValueKind.Null ? value : null;
        }
        catch (InvalidOperationException error)
        {
            throw BadInput.In(File, "a key is not valid Unicode.", error);
        }
    }

    private static string Digits(JsonElement value) => value.GetRawText().Trim('"');

    private InvalidInputException Wrong(string key, JsonElement value, string expected) =>
        BadInput.In(File, $"{key} is {BadInput.Quote(value.GetRawText())}, but it must be {expected}.");
}
