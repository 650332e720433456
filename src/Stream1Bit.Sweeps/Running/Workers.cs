using System.Runtime.ExceptionServices;

namespace Stream1Bit.Sweeps;

/// <summary>Spreads work over threads of its own. The first failure stops them all, and surfaces once.</summary>
internal static class Workers
{
    /// <summary>Items are drawn and results are taken under one lock, so neither side needs to be thread-safe.</summary>
    public static void Run<TItem, TResult>(
        int threads, IEnumerable<TItem> items, Func<TItem, TResult> compute, Action<TResult> take, CancellationToken cancellation)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using IEnumerator<TItem> queue = items.GetEnumerator();
        var sync = new Lock();
        ExceptionDispatchInfo? failure = null;

        Thread[] workers = [.. Enumerable.Range(0, threads).Select(_ => new Thread(Work) { IsBackground = true })];
        Array.ForEach(workers, worker => worker.Start());
        Array.ForEach(workers, worker => worker.Join());
        failure?.Throw();

        void Work()
        {
            // Checkpoints reach into a long preparation too. A linked token hears of a cancellation a moment late.
            Checkpoints.Handler = cancellation.ThrowIfCancellationRequested;
            Checkpoints.Handler += ending.Token.ThrowIfCancellationRequested;
            try
            {
                while (TryDraw(out TItem item))
                {
                    TResult result = compute(item);
                    lock (sync)
                    {
                        take(result);
                    }
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
                ending.Cancel();
            }
        }

        bool TryDraw(out TItem item)
        {
            lock (sync)
            {
                bool any = queue.MoveNext();
                item = queue.Current;
                return any;
            }
        }
    }
}
