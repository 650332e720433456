namespace Stream1Bit;

/// <summary>Message text that reads the same in every locale.</summary>
internal static class Text
{
    public static string Of(FormattableString message) => FormattableString.Invariant(message);

    /// <summary>A size such as <c>1.5 GiB</c>.</summary>
    public static string Bytes(double bytes)
    {
        string[] units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
        int unit = Math.Clamp((int)Math.Log(Math.Max(bytes, 1), 1024), 0, units.Length - 1);
        return Of($"{bytes / Math.Pow(1024, unit):G4} {units[unit]}");
    }
}
