namespace Stream1Bit.Pipeline;

/// <summary>Chooses how many vectors go in a frame, which changes no decision.</summary>
internal sealed class FrameSizer(LinkOptions options, RunOptions run, Schedule schedule)
{
    /// <summary>A paced frame spans at most this many seconds, which its first vector spends waiting for its last.</summary>
    private const double PacedSeconds = 0.5e-3;

    /// <summary>A frame is at most this much work, so that figures keep coming and a run can end on time.</summary>
    private const double WorkSeconds = 0.02;

    private readonly int _full = run.FullFrameSize(options);

    /// <summary>How slow a link is can depend on its channel, so it is measured, starting from one tile.</summary>
    private int _affordable = SignalTile.Width;

    public void Learn(Job finished)
    {
        if (finished.SecondsPerVector > 0)
        {
            double tiles = WorkSeconds / finished.SecondsPerVector / SignalTile.Width;
            _affordable = (int)Math.Clamp(tiles, 1, Math.Max(1, _full / SignalTile.Width)) * SignalTile.Width;
        }
    }

    public int Next()
    {
        if (run.FrameSize is not null || schedule.Rate is not { } rate)
        {
            return run.FrameSize ?? _affordable;
        }

        // A link that is behind shares out all that is due: larger frames cost less to hand over, so it catches up sooner.
        double backlog = schedule.Backlog(run.Clock.GetTimestamp());
        int vectors = (int)Math.Clamp(Math.Max(rate * PacedSeconds, backlog / run.Threads), 1, _affordable);

        // A part of a tile costs as much as a whole one, so only slow links send less.
        return vectors < 4 ? vectors : Simd.RoundUp(vectors, SignalTile.Width);
    }
}
