using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>Picks the keys of a SigMF object that can go into a copy of its recording.</summary>
internal static partial class SigmfKeys
{
    /// <summary>Leaves people's text readable in the file.</summary>
    public static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>
    /// Each key with its value as JSON. Left out are those that say how the samples are laid out, which a copy states afresh,
    /// and, with a warning, values that would make other tools refuse the copy.
    /// </summary>
    public static IEnumerable<(string Key, string Json)> Of(SigmfObject item, Warnings warnings)
    {
        if (item.Json.ValueKind != JsonValueKind.Object)
        {
            return [];
        }

        OrderedDictionary<string, string> kept = [];
        foreach (JsonProperty property in item.Json.EnumerateObject().Where(each => each.Value.ValueKind != JsonValueKind.Null))
        {
            try
            {
                if (!IsValid(property.Name, property.Value))
                {
                    warnings.Add(item.File, $"{property.Name} is {BadInput.Quote(property.Value.GetRawText())}, which SigMF does "
                        + "not allow. Such values are not carried over.");
                }
                else if (!IsLayout(property.Name))
                {
                    kept[property.Name] = JsonSerializer.Serialize(property.Value, Plain);
                }
            }
            catch (Exception error) when (error is InvalidOperationException or JsonException)
            {
                warnings.Add(item.File, "some text is not valid Unicode, and is not carried over.");
            }
        }

        return kept.Select(entry => (entry.Key, entry.Value));
    }

    /// <summary>Keys as text that can follow another key in an object.</summary>
    public static string Join(IEnumerable<(string Key, string Json)> keys) =>
        string.Concat(keys.Select(entry => $", {JsonSerializer.Serialize(entry.Key, Plain)}: {entry.Json}"));

    private static bool IsLayout(string key) => key is "core:datatype" or "core:version" or "core:num_channels" or "core:offset"
        or "core:sample_rate" or "core:sha512" or "core:dataset" or "core:trailing_bytes" or "core:metadata_only"
        or "core:collection" or "core:streams" or "core:sample_start" or "core:sample_count" or "core:global_index"
        or "core:header_bytes" or "core:frequency" or SigmfExtension.Key;

    private static bool IsValid(string key, JsonElement value) => key switch
    {
        "core:author" or "core:description" or "core:hw" or "core:license" or "core:recorder" or "core:data_doi"
            or "core:meta_doi" or "core:collection_doi" or "core:label" or "core:comment" or "core:generator" or "core:uuid" =>
            value.ValueKind == JsonValueKind.String,
        "core:datetime" => value.ValueKind == JsonValueKind.String && Timestamp().IsMatch(value.GetString()!),
        "core:freq_lower_edge" or "core:freq_upper_edge" => IsNumber(value) && Math.Abs(value.GetDouble()) <= 1e12,
        "core:geolocation" => new SigmfObject("", value) is var place
            && place.Find("type") is { ValueKind: JsonValueKind.String } type && type.ValueEquals("Point")
            && place.Find("coordinates") is { ValueKind: JsonValueKind.Array } point
            && point.GetArrayLength() is 2 or 3 && point.EnumerateArray().All(IsNumber),
        _ => true,
    };

    private static bool IsNumber(JsonElement value) => value.ValueKind == JsonValueKind.Number;

    [GeneratedRegex(@"^[0-9]{4}-?[01][0-9]-?[0-3][0-9]([T ][0-9:.,]+([zZ]|[+-][0-9:]+)?)?$")]
    private static partial Regex Timestamp();
}
