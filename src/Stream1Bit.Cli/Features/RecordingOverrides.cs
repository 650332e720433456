using System.Text.Json.Nodes;

namespace Stream1Bit.Cli;

/// <summary>Checks the flags laid over one of our own recordings, whose tables have already fixed some settings.</summary>
internal static class RecordingOverrides
{
    /// <summary>The tables' shapes, the reference's alphabet and the place of the data in a block follow from these.</summary>
    private static readonly string[] Fixed =
        ["adapt", "tx", "streams", "modulation", "pilots", "code-rate", "block-bits", "transmitter", "passes"];

    /// <summary>These only say how channels are drawn, and the tables hold the channels themselves.</summary>
    private static readonly string[] Superseded = ["channel", "paths", "spread-deg", "coherence"];

    public static void Check(LinkOptions recorded, LinkOptions asked, bool usesRecordedChannels, Terminal terminal)
    {
        JsonObject before = LinkSetting.ToJson(recorded), after = LinkSetting.ToJson(asked);
        (before["transmitter"], after["transmitter"]) = (recorded.Transmitter.Name, asked.Transmitter.Name);
        bool Differs(string name) => after[name] is { } value && value.ToString() != before[name]?.ToString();

        if (Array.Find(Fixed, Differs) is { } conflict)
        {
            string? made = LinkSetting.All.Single(setting => setting.Name == conflict).TextOf(recorded);
            throw new InvalidInputException(
                $"--{conflict} is {after[conflict]}, but the recording was made with {made}. "
                + "Leave the flag out, or pass --ignore-tables.");
        }

        foreach (string name in Superseded.Where(name => usesRecordedChannels && Differs(name)))
        {
            terminal.Warn($"--{name} has no effect, as the recording holds its own channels. --ignore-tables draws them anew.");
        }
    }
}
