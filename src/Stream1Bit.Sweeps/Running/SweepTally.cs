namespace Stream1Bit.Sweeps;

/// <summary>What a shard has computed so far, and what it still owes. Not thread-safe.</summary>
internal sealed class SweepTally
{
    public SweepTally(SweepPlan plan, Shard shard)
    {
        Points = [.. Enumerable.Range(0, plan.Points).Select(point => new PointTally(plan, shard, point))];
        Total = Remaining = Points.Sum(point => point.Remaining);
    }

    public IReadOnlyList<PointTally> Points { get; }

    /// <summary>The shard's channels over all points, if none stops early.</summary>
    public int Total { get; }

    public int Remaining { get; private set; }

    /// <summary>Takes a result, and says whether it was needed.</summary>
    public bool Add(ChannelResult result)
    {
        PointTally point = Points[result.Point];
        int before = point.Remaining;
        bool needed = point.Add(result);
        Remaining += point.Remaining - before;
        return needed;
    }

    /// <summary>
    /// The work still needed, judged as it is drawn. Points take turns, so the pace so far predicts the time left, and
    /// threads seldom run a point past its stop.
    /// </summary>
    public IEnumerable<(int Point, int Channel)> Outstanding()
    {
        var turns = new Queue<(PointTally Point, int Channel)>(Points.Select(point => (point, point.Next)));
        while (turns.TryDequeue(out (PointTally Point, int Channel) turn))
        {
            if (turn.Point.Needs(turn.Channel))
            {
                yield return (turn.Point.Point, turn.Channel);
            }

            if (turn.Point.MayNeedAfter(turn.Channel))
            {
                turns.Enqueue((turn.Point, turn.Channel + turn.Point.Step));
            }
        }
    }

    public SweepRow[] Rows() => [.. Points.SelectMany(point => point.Rows())];
}

/// <summary>The unit of work: each detector's counts on one channel of one point.</summary>
internal sealed record ChannelResult(int Point, int Channel, IReadOnlyList<ErrorCounts> Counts, ChannelBlocks? Blocks = null);

/// <summary>Each detector's whole code blocks on a channel, and all the vectors that it lasted, pilots included.</summary>
internal sealed record ChannelBlocks(long OfferedVectors, IReadOnlyList<CodedCounts> Counts);
