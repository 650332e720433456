namespace Stream1Bit.Sweeps;

/// <summary>How plots name options and detectors.</summary>
internal static class Labels
{
    private static readonly Dictionary<string, (string Axis, string Value)> Options = new()
    {
        ["tx"] = ("Transmit antennas N", "N = #"),
        ["rx"] = ("Receive antennas M", "M = #"),
        ["streams"] = ("Streams K", "K = #"),
        ["modulation"] = ("Modulation", "#"),
        ["snr-db"] = ("SNR (dB)", "SNR # dB"),
        ["dither-dbm"] = ("Dither power (dBm)", "dither # dBm"),
        ["transmitter"] = ("Transmitter", "#"),
        ["passes"] = ("Passes of the search", "# passes"),
        ["channel"] = ("Channel model", "#"),
        ["paths"] = ("Paths", "# paths"),
        ["spread-deg"] = ("Angular spread (degrees)", "spread #°"),
        ["adc-bits"] = ("ADC resolution (bits)", "#-bit ADC"),
        ["pilots"] = ("Pilot vectors a channel (0: channel known)", "# pilots"),
        ["cfo"] = ("Carrier offset (cycles a vector)", "offset #"),
        ["list-size"] = ("List size", "list of #"),
        ["code-rate"] = ("Code rate", "rate #"),
        ["block-bits"] = ("Information bits a block", "#-bit blocks"),
        ["iterations"] = ("Decoder iterations, at most", "# iterations"),
    };

    public static string Axis(string option) => Options.TryGetValue(option, out var label) ? label.Axis : option;

    public static string Setting(string option, string value) => (option, value) switch
    {
        ("streams", LinkSetting.Auto) => "adaptive K",
        ("modulation", LinkSetting.Auto) => "adaptive QAM",
        (AxisGroup.Rate, LinkSetting.Auto) => "adaptive rate",
        ("transmitter" or "channel", _) => value,
        ("modulation", _) => value.ToUpperInvariant().Replace("QAM", "-QAM", StringComparison.Ordinal),
        _ when GridValues.Number(value) is not null && Options.TryGetValue(option, out var label) =>
            label.Value.Replace("#", Value(value), StringComparison.Ordinal),
        ("dither-dbm", _) => $"dither {value}",
        (AxisGroup.Rate, _) => "uncoded",
        ("adc-bits", _) => "ideal ADC",
        _ => $"{option} {value}",
    };

    /// <summary>With a true minus sign.</summary>
    public static string Value(string value) => GridValues.Number(value) is null ? value : Short(value).Replace('-', '−');

    /// <summary>Rounds a fraction that never ends, such as 8/9.</summary>
    public static string Short(string value) =>
        value is ['0', '.', ..] and { Length: > 15 } ? Text.Of($"{GridValues.Number(value):G4}") : value;

    public static string Detector(string name) => name switch
    {
        "ml" => "ML",
        "blmmse" => "BLMMSE",
        "near-ml" => "near-ML",
        "ml-exhaustive" => "exhaustive ML",
        "shared-dither" => "shared dither",
        _ => string.Concat(name.Where(c => !char.IsControl(c))),
    };
}
