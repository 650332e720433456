using System.Text.Json.Nodes;

namespace Stream1Bit.Sweeps;

/// <summary>A sweep's rows as CSV or JSON, with the same columns.</summary>
internal static class ResultsTable
{
    /// <summary>The options that have a column even when they do not vary.</summary>
    public static readonly string[] LeadingOptions = ["tx", "rx", "streams", "snr-db", "dither-dbm"];

    private static readonly Column[] Measures =
    [
        new("detector", row => row.Detector),
        new("symbols", row => row.Counts.Symbols),
        new("symbol_errors", row => row.Counts.SymbolErrors),
        new("ser", row => row.Ser.Mean),
        new("ber", row => row.Ber.Mean),
        new("bits", row => row.Counts.Bits),
        new("bit_errors", row => row.Counts.BitErrors),
        new("channels", row => row.Channels),
        .. Uncertainty("ser", row => row.Ser),
        .. Uncertainty("ber", row => row.Ber),
    ];

    private static readonly Column[] CodeSummary =
    [
        new("code_rate", row => Manifest.ToJson(row.Settings.GetValueOrDefault(AxisGroup.Rate, AxisGroup.Code.Off))),
        new("bler", row => row.Bler?.Mean),
        new("goodput_bits_per_vector", row => row.GoodputBitsPerVector),
    ];

    private static readonly Column[] CodeDetails =
    [
        new("blocks", row => row.Coded?.Blocks),
        new("block_errors", row => row.Coded?.BlockErrors),
        new("undetected_errors", row => row.Coded?.UndetectedErrors),
        new("decoded_ber", row => row.Coded?.Ber),
        new("decoded_bits", row => row.Coded?.Bits),
        new("decoded_bit_errors", row => row.Coded?.BitErrors),
        new("mean_iterations", row => row.Coded?.MeanIterations),
        .. Uncertainty("bler", row => row.Bler),
    ];

    public static string ToCsv(SweepPlan plan, IEnumerable<SweepRow> rows)
    {
        Column[] columns = Columns(plan);
        IEnumerable<IEnumerable<JsonNode?>> lines = rows.Select(row => columns.Select(column => column.Value(row)))
            .Prepend(columns.Select(column => (JsonNode?)column.Name));
        return string.Concat(lines.Select(cells => string.Join(',', cells.Select(Cell)) + "\n"));
    }

    public static JsonArray ToJson(SweepPlan plan, IEnumerable<SweepRow> rows)
    {
        Column[] columns = Columns(plan);
        return [.. rows.Select(row => new JsonObject(columns.Select(each => KeyValuePair.Create(each.Name, each.Value(row)))))];
    }

    private static Column[] Columns(SweepPlan plan) =>
    [
        .. LeadingOptions.Union(plan.Varying.Select(axis => axis.Option)).Except([AxisGroup.Rate])
            .Select(option => new Column(option.Replace('-', '_'), row => Manifest.ToJson(row.Settings[option]))),
        .. Measures,
        .. plan.RepeatsChannels ? [new("distinct_channels", row => row.DistinctChannels)] : Array.Empty<Column>(),
        .. CodeSummary,
        .. plan.IsCoded ? CodeDetails : [],
    ];

    private static Column[] Uncertainty(string name, Func<SweepRow, ErrorRate?> rate) =>
    [
        new(name + "_stderr", row => Rounded(rate(row)?.StandardError)),
        new(name + "_low", row => Rounded(rate(row)?.Low)),
        new(name + "_high", row => Rounded(rate(row)?.High)),
    ];

    /// <summary>Further digits mean nothing, and could differ between machines' maths libraries.</summary>
    private static double? Rounded(double? value) => GridValues.Number(Text.Of($"{value:G6}"));

    /// <summary>Text is quoted where it must be, and kept from being read as a spreadsheet formula.</summary>
    private static string Cell(JsonNode? value)
    {
        string text = $"{value}";
        bool isFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && GridValues.Number(text) is null;
        text = isFormula ? "'" + text : text;
        return text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    private sealed record Column(string Name, Func<SweepRow, JsonNode?> Value);
}
