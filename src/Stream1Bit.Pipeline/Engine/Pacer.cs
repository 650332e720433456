namespace Stream1Bit.Pipeline;

/// <summary>Says when each vector is due. It works from the count since the rate was set, so it cannot drift.</summary>
internal sealed class Pacer(TimeProvider clock, double? rate)
{
    /// <summary>Waking this often lets a test's clock, which jumps, be followed too.</summary>
    private const int LongestSleepMilliseconds = 20;

    private long _originTime, _originCount;

    public double? Rate { get; private set; } = rate;

    /// <summary>Paces from now on, with <paramref name="offered"/> vectors already sent.</summary>
    public void Restart(double? rate, long offered) => (Rate, _originTime, _originCount) = (rate, clock.GetTimestamp(), offered);

    /// <summary>The timestamp by which <paramref name="offered"/> vectors should have gone. Flat out, that is now.</summary>
    public long DueAt(long offered) =>
        Rate is { } perSecond
            ? _originTime + (long)((offered - _originCount) / perSecond * clock.TimestampFrequency)
            : clock.GetTimestamp();

    /// <summary>The vectors that are due by a timestamp.</summary>
    public long CountBy(long timestamp) => Rate is { } perSecond
        ? _originCount
            + (long)Math.Min(Math.Round((double)(timestamp - _originTime) / clock.TimestampFrequency * perSecond), 1e18)
        : long.MaxValue;

    public void WaitUntil(long timestamp, CancellationToken stopping)
    {
        for (long now = clock.GetTimestamp(); now < timestamp; now = clock.GetTimestamp())
        {
            double milliseconds = (timestamp - now) * 1000.0 / clock.TimestampFrequency;
            stopping.WaitHandle.WaitOne((int)Math.Min(Math.Ceiling(milliseconds), LongestSleepMilliseconds));
            stopping.ThrowIfCancellationRequested();
        }
    }
}
