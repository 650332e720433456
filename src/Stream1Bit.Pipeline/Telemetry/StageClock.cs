namespace Stream1Bit.Pipeline;

/// <summary>One thread's time in each stage. Only that thread writes it.</summary>
internal sealed class StageClock(TimeProvider clock) : IStageClock
{
    private readonly long[] _ticks = new long[Enum.GetValues<Stage>().Length];
    private long _last;

    public long Ticks(Stage stage) => Volatile.Read(ref _ticks[(int)stage]);

    /// <summary>Leaves the time since the last lap, spent waiting, uncharged.</summary>
    public void Restart() => _last = clock.GetTimestamp();

    public void Lap(Stage stage)
    {
        long now = clock.GetTimestamp();
        _ticks[(int)stage] += now - _last;
        _last = now;
    }
}
