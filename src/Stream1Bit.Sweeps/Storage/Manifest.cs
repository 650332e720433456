using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.Sweeps;

/// <summary>A folder's <c>sweep.json</c>: which share of which sweep it holds, keyed by flag name.</summary>
internal sealed record Manifest(SweepPlan Plan, Shard Shard)
{
    public const string FileName = "sweep.json";

    private const string CycleKey = "matrices";
    private const int Version = 1, MostBytes = 64 << 20, QuotedEnds = 30;

    private static readonly string[] OwnKeys =
        ["version", "detector", "channels", "vectors", "min-errors", "min-channels", "shard", CycleKey];

    public static Manifest Read(string folder)
    {
        var file = new FileInfo(Path.Combine(folder, FileName));
        Require.That(file.Exists, $"{folder} is not a sweep's folder: it has no {FileName}.");
        Require.That(file.Length <= MostBytes, $"{file} is too large to be a sweep's settings.");
        return Parse(file.ToString(), File.ReadAllText(file.FullName));
    }

    /// <summary>Null if the folder has none.</summary>
    public static Manifest? Find(string folder) => Path.Exists(Path.Combine(folder, FileName)) ? Read(folder) : null;

    public static Manifest Parse(string file, string text)
    {
        try
        {
            return FromJson(JsonNode.Parse(text)?.AsObject() ?? []);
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
        if (Plan.Cycle is { } cycle)
        {
            json[CycleKey] = cycle.ToJson();
        }

        return json;
    }

    /// <summary>Each setting of this manifest that <paramref name="wanted"/> has otherwise, or null if there is none.</summary>
    public string? DifferencesFrom(Manifest wanted) => Differences(wanted, (_, _, _) => false);

    /// <summary>The differences that are not just more channels, or more values of an option.</summary>
    public string? ObstaclesTo(Manifest wanted) => Differences(wanted, (key, here, there) => key == "channels"
        ? Plan.Budget.Channels < wanted.Plan.Budget.Channels
        : GridValues.Options.Contains(key) && !Texts(here).Except(Texts(there)).Any());

    private static Manifest FromJson(JsonObject json)
    {
        JsonNode Get(string key) => json[key] ?? throw new FormatException($"'{key}' is missing.");
        Require.That((int)Get("version") == Version, $"it has version {json["version"]}, and this release reads {Version}.");
        Axis[] axes =
            [.. json.Where(entry => !OwnKeys.Contains(entry.Key)).Select(entry => new Axis(entry.Key, Texts(Get(entry.Key))))];
        Array.ForEach(ResultsTable.LeadingOptions, option => Get(option));
        Require.That(Texts(Get("detector")).Length > 0, $"it names no detector.");
        Budget budget = new((int)Get("channels"), (long)Get("vectors"), (long)Get("min-errors"), (int)Get("min-channels"));
        ChannelCycle? cycle = json[CycleKey] is { } matrices ? ChannelCycle.FromJson(matrices) : null;
        return new(new(axes, Texts(Get("detector")), budget, cycle), Shard.Parse(Get("shard").ToString()));
    }

    private static string[] Texts(JsonNode? node) => node is JsonArray list ? [.. list.Select(item => $"{item}")] : [$"{node}"];

    private static string Joined(JsonNode? node) => node is null ? "(none)" : string.Join(',', Texts(node));

    private static string Quote(JsonNode? node) =>
        Joined(node) is { Length: > 2 * QuotedEnds } text ? $"{text[..QuotedEnds]}...{text[^QuotedEnds..]}" : Joined(node);

    private Manifest AlignedWith(Manifest other) => this with { Plan = AxisGroup.Align(Plan, other.Plan) };

    private string? Differences(Manifest wanted, Func<string, JsonNode?, JsonNode?, bool> isAllowed)
    {
        // The cycle follows from the channel, and a folder may lack it.
        JsonObject here = AlignedWith(wanted).ToJson(), there = wanted.AlignedWith(this).ToJson();
        string[] differences =
        [
            .. from key in here.Concat(there).Select(entry => entry.Key).Except([CycleKey])
               where Joined(here[key]) != Joined(there[key]) && !isAllowed(key, here[key], there[key])
               select $"--{key} {Quote(here[key])}, not {Quote(there[key])}",
        ];
        return differences.Length > 0 ? string.Join("; ", differences) : null;
    }
}
