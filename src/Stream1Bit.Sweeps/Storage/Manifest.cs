using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.Sweeps;

/// <summary>A folder's <c>sweep.json</c>: which share of which sweep it holds, keyed by flag name.</summary>
internal sealed record Manifest(SweepPlan Plan, Shard Shard)
{
    public const string FileName = "sweep.json";

    private const int Version = 1, MostBytes = 64 << 20, QuotedEnds = 30;

    private static readonly string[] OwnKeys =
        ["version", "detector", "channels", "vectors", "min-errors", "min-channels", "shard"];

    public static Manifest Read(string folder)
    {
        var file = new FileInfo(Path.Combine(folder, FileName));
        Require.That(file.Exists, $"{folder} is not a sweep's folder: it has no {FileName}.");
        Require.That(file.Length <= MostBytes, $"{file} is too large to be a sweep's settings.");
        try
        {
            return FromJson(JsonNode.Parse(File.ReadAllText(file.FullName))?.AsObject() ?? []);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException
            or ArgumentException or InvalidInputException)
        {
            throw new InvalidInputException($"{file} is not a sweep's settings: {error.Message} Use another folder.", error);
        }
    }

    /// <summary>A value as a JSON number where it is one.</summary>
    public static JsonNode ToJson(string value) => long.TryParse(value, CultureInfo.InvariantCulture, out long whole)
        ? whole
        : GridValues.Number(value) is { } number ? number : (JsonNode)value;

    public JsonObject ToJson()
    {
        JsonObject json = new() { ["version"] = Version };
        foreach (Axis axis in Plan.Axes)
        {
            json[axis.Option] = axis.Values is [var only] ? ToJson(only) : new JsonArray([.. axis.Values.Select(ToJson)]);
        }

        json["detector"] = new JsonArray([.. Plan.Detectors.Select(name => (JsonNode)name)]);
        (json["channels"], json["vectors"]) = (Plan.Budget.Channels, Plan.Budget.Vectors);
        (json["min-errors"], json["min-channels"]) = (Plan.Budget.MinErrors, Plan.Budget.MinChannels);
        json["shard"] = Shard.ToString();
        return json;
    }

    /// <summary>Each setting of this manifest that <paramref name="wanted"/> has otherwise, or null if there is none.</summary>
    public string? DifferencesFrom(Manifest wanted)
    {
        JsonObject here = ToJson(), there = wanted.ToJson();
        string[] differences =
        [
            .. from key in here.Concat(there).Select(entry => entry.Key).Distinct()
               where Joined(here[key]) != Joined(there[key])
               select $"--{key} {Quote(here[key])}, not {Quote(there[key])}",
        ];
        return differences.Length > 0 ? string.Join("; ", differences) : null;
    }

    private static Manifest FromJson(JsonObject json)
    {
        JsonNode Get(string key) => json[key] ?? throw new FormatException($"'{key}' is missing.");
        Require.That((int)Get("version") == Version, $"it has version {json["version"]}, and this release reads {Version}.");
        Axis[] axes =
            [.. json.Where(entry => !OwnKeys.Contains(entry.Key)).Select(entry => new Axis(entry.Key, Texts(Get(entry.Key))))];
        Array.ForEach(ResultsTable.LeadingOptions, option => Get(option));
        Require.That(Texts(Get("detector")).Length > 0, $"it names no detector.");
        Budget budget = new((int)Get("channels"), (long)Get("vectors"), (long)Get("min-errors"), (int)Get("min-channels"));
        return new(new(axes, Texts(Get("detector")), budget), Shard.Parse(Get("shard").ToString()));
    }

    private static string[] Texts(JsonNode? node) => node is JsonArray list ? [.. list.Select(item => $"{item}")] : [$"{node}"];

    private static string Joined(JsonNode? node) => node is null ? "(none)" : string.Join(',', Texts(node));

    private static string Quote(JsonNode? node) =>
        Joined(node) is { Length: > 2 * QuotedEnds } text ? $"{text[..QuotedEnds]}...{text[^QuotedEnds..]}" : Joined(node);
}
