using Stream1Bit.Pipeline;

namespace Stream1Bit.Cli;

internal static class RetryFlag
{
    public static Flag Flag { get; } =
        new("retries", "N", $"How often a failed code block is sent again [default: {ArqSender.DefaultRetries}]");

    public static int Read(Arguments arguments)
    {
        int retries = arguments.Count(Flag) ?? ArqSender.DefaultRetries;
        Require.InRange(Flag.ToString(), retries, 0, ArqSender.MostRetries);
        return retries;
    }
}
