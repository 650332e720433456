namespace Stream1Bit;

/// <summary>
/// Points in a long computation, a fraction of a millisecond apart, where whoever runs it may pause or abandon it.
/// </summary>
internal static class Checkpoints
{
    /// <summary>What the current thread does at a checkpoint.</summary>
    [field: ThreadStatic]
    public static Action? Handler { get; set; }

    public static void Reach() => Handler?.Invoke();
}
