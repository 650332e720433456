using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal static class RetryFlag
{
    public static Flag Flag { get; } =
        new("retries", "N", $"How often a failed code block is sent again [default: {SegmentSender.DefaultRetries}]");

    public static int Read(Arguments arguments)
    {
        int retries = arguments.Count(Flag) ?? SegmentSender.DefaultRetries;
        Require.InRange(Flag.ToString(), retries, 0, SegmentSender.MostRetries);
        return retries;
    }
}
