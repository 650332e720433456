namespace Stream1Bit.Sweeps;

/// <summary>
/// One point's sums. Channels may arrive in any order but are counted in their own, so the point stops at the same one
/// however the work was spread or interrupted.
/// </summary>
internal sealed class PointTally
{
    private readonly SweepPlan _plan;
    private readonly (ErrorSums Symbols, ErrorSums Bits)[] _sums;
    private readonly Dictionary<int, ChannelResult> _early = [];

    /// <summary>Each detector's counts on each stored matrix. Null if none comes twice.</summary>
    private readonly SortedDictionary<int, ErrorCounts[]>? _byMatrix;

    /// <summary>Null until a coded channel is counted.</summary>
    private BlockTally[]? _blocks;

    public PointTally(SweepPlan plan, Shard shard, int point)
    {
        (_plan, Point, _sums) = (plan, point, new (ErrorSums, ErrorSums)[plan.Detectors.Count]);
        (Next, Step) = shard.ChannelsOf(point, plan.Budget);
        _byMatrix = plan.RepeatsChannels ? [] : null;
    }

    public int Point { get; }

    /// <summary>The first of the shard's channels that is not yet counted.</summary>
    public int Next { get; private set; }

    /// <summary>The distance between the shard's channels.</summary>
    public int Step { get; }

    public bool IsDone => Next >= _plan.Budget.Channels || HasEnoughErrors;

    /// <summary>The most channels that the point may still need.</summary>
    public int Remaining => IsDone ? 0 : (_plan.Budget.Channels - Next + Step - 1) / Step - _early.Count;

    /// <summary>Whether the point was impossible, which is stored as channels without a symbol.</summary>
    public bool WasSkipped { get; private set; }

    private int Counted => _sums[0].Symbols.Channels;

    private bool HasEnoughErrors =>
        _plan.Budget is { MinErrors: > 0 } budget && Counted >= budget.MinChannels
        && _sums.Index().All(
            each => each.Item.Symbols.Trials == 0
                || (_blocks?[each.Index].Errors ?? each.Item.Symbols.Errors) >= budget.MinErrors);

    public bool Needs(int channel) =>
        !IsDone && channel >= Next && channel < _plan.Budget.Channels
        && (channel - Next) % Step == 0 && !_early.ContainsKey(channel);

    public bool MayNeedAfter(int channel) => !IsDone && channel + Step < _plan.Budget.Channels;

    /// <summary>Takes a channel's counts, and says whether they were needed.</summary>
    public bool Add(ChannelResult result)
    {
        if (!Needs(result.Channel))
        {
            return false;
        }

        _early[result.Channel] = result;
        for (; !IsDone && _early.Remove(Next, out ChannelResult? due); Next += Step)
        {
            if (due.Counts.All(count => count.Symbols == 0))
            {
                WasSkipped = true;
                continue;
            }

            foreach ((int i, ErrorCounts count) in due.Counts.Index())
            {
                _sums[i].Symbols = _sums[i].Symbols.Add(count.Symbols, count.SymbolErrors);
                _sums[i].Bits = _sums[i].Bits.Add(count.Bits, count.BitErrors);
            }

            Pool(Next, due.Counts);
            CountBlocks(due);
        }

        return true;
    }

    public IEnumerable<SweepRow> Rows()
    {
        Dictionary<string, string> settings = _plan.SettingsAt(Point);
        return Enumerable.Range(0, _sums.Length).Where(i => _sums[i].Symbols.Trials > 0).Select(i => new SweepRow(
            settings, _plan.Detectors[i], _sums[i].Symbols, _sums[i].Bits,
            _byMatrix?.Values.Select(counts => counts[i]).ToArray())
        {
            Blocks = _blocks?[i].Figures(),
        });
    }

    private void CountBlocks(ChannelResult result)
    {
        if (result.Blocks is not { } blocks)
        {
            return;
        }

        _blocks ??= [.. _plan.Detectors.Select(_ => new BlockTally(_plan.Budget.Vectors))];
        int? matrix = _plan.RepeatsChannels ? _plan.Cycle?.MatrixOf(result.Channel) : null;
        foreach ((int i, CodedCounts counts) in blocks.Counts.Index())
        {
            _blocks[i].Add(counts, blocks.OfferedVectors, matrix);
        }
    }

    private void Pool(int channel, IReadOnlyList<ErrorCounts> counts)
    {
        if (_byMatrix is not null && _plan.Cycle?.MatrixOf(channel) is { } matrix)
        {
            ErrorCounts[]? before = _byMatrix.GetValueOrDefault(matrix);
            _byMatrix[matrix] = [.. counts.Select((count, i) => count + (before?[i] ?? default))];
        }
    }
}
