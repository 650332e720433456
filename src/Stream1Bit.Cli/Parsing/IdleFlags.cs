namespace Stream1Bit.Cli;

/// <summary>Says so when a flag is given that the other settings leave with nothing to do.</summary>
internal sealed class IdleFlags(Arguments arguments, Terminal terminal)
{
    /// <summary>Warns of each of the flags that is given, and gives the reason.</summary>
    public void WarnIf(bool isIdle, string because, params IEnumerable<string> names)
    {
        foreach (string name in names.Where(name => isIdle && IsChosen(name)))
        {
            terminal.Warn($"--{name} has no effect {because}.");
        }
    }

    /// <summary>The settings that only some links use. A sweep may have several transmitters.</summary>
    public void WarnOfSettings(LinkOptions link, TransmitterKind[] transmitters)
    {
        WarnIf(link.Channel is not ScattererChannel, "without --channel scatterers", "paths", "spread-deg");
        WarnIf(!link.Detectors.Contains(DetectorKind.NearMl), "without --detector near-ml", "list-size");
        WarnIf(!transmitters.Contains(TransmitterKind.Linear), "with --transmitter symbol-level", "dither-dbm");
        WarnIf(!transmitters.Contains(TransmitterKind.SymbolLevel), "without --transmitter symbol-level", "passes");
        WarnIf(!link.Adapts, "when --streams, --modulation and --code-rate are all given", LinkSetting.Adapt);
        WarnIf(!link.IsCoded && arguments["code-rate"] is (null or "off"), "without --code-rate", "block-bits", "iterations");
    }

    /// <summary>A report's <c>link</c> serves as a config and lists every setting, so a default there is no choice.</summary>
    private bool IsChosen(string name) =>
        arguments[name] is { } text && (arguments.IsTyped(name) || (text != "false" && text != DefaultOf(name)));

    private static string? DefaultOf(string name) =>
        LinkSetting.All.FirstOrDefault(setting => setting.Name == name)?.Show(new())?.ToString();
}
