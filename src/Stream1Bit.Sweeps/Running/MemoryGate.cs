namespace Stream1Bit.Sweeps;

/// <summary>Makes workers wait while their tables together would pass the memory limit.</summary>
internal sealed class MemoryGate(long limit)
{
    private const long LargeBytes = 64 << 20;

    private readonly object _sync = new();
    private long _used;

    /// <summary>Runs <paramref name="work"/> once <paramref name="bytes"/>, which must be within the limit, are free.</summary>
    public T Run<T>(long bytes, Func<T> work)
    {
        lock (_sync)
        {
            while (bytes > limit - _used)
            {
                Monitor.Wait(_sync);
            }

            _used += bytes;
        }

        try
        {
            return work();
        }
        finally
        {
            if (bytes >= LargeBytes)
            {
                // Until it is collected, a dead table takes as much room as a live one.
                GC.Collect();
            }

            lock (_sync)
            {
                _used -= bytes;
                Monitor.PulseAll(_sync);
            }
        }
    }
}
