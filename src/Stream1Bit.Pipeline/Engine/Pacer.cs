namespace Stream1Bit.Pipeline;

/// <summary>Says when each vector is due. It works from the count since the rate was set, so it cannot drift.</summary>
internal sealed class Pacer(TimeProvider clock, double? rate)
{
    private long _originTime, _originCount;

    public double? Rate { get; private set; } = rate;

    /// <summary>Paces from a timestamp on, with <paramref name="offered"/> vectors sent by then.</summary>
    public void Restart(double? rate, long offered, long timestamp) =>
        (Rate, _originTime, _originCount) = (rate, timestamp, offered);

    /// <summary>The timestamp by which <paramref name="offered"/> vectors should have gone. Flat out, that is now.</summary>
    public long DueAt(long offered) =>
        Rate is { } perSecond
            ? _originTime + (long)Math.Min((offered - _originCount) / perSecond * clock.TimestampFrequency, 1e18)
            : clock.GetTimestamp();

    /// <summary>The vectors that are due by a timestamp.</summary>
    public long CountBy(long timestamp) => Rate is { } perSecond
        ? _originCount
            + (long)Math.Min(Math.Round((double)(timestamp - _originTime) / clock.TimestampFrequency * perSecond), 1e18)
        : long.MaxValue;
}
