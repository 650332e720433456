namespace Stream1Bit.Pipeline;

/// <summary>One second's verdict.</summary>
/// <param name="IsErrored">Whether anything went wrong in it.</param>
/// <param name="IsSevere">Whether it is severely errored.</param>
/// <param name="ErroredBlocks">Its blocks that failed or were lost.</param>
internal readonly record struct SecondVerdict(bool IsErrored, bool IsSevere, long ErroredBlocks);

/// <summary>G.826's rule of ten seconds, which sorts seconds into available and unavailable time.</summary>
internal sealed class AvailabilityRule
{
    public const int SecondsToChange = 10;

    /// <summary>The seconds in a row, up to now, that speak for a change.</summary>
    private readonly List<SecondVerdict> _undecided = new(SecondsToChange);
    private Availability _settled = new();

    public Availability Counts => WithUndecided(_settled) with { Settled = _settled };

    public void Add(SecondVerdict second, long times = 1)
    {
        for (; times > 0 && second.IsSevere == _settled.IsAvailable; times--)
        {
            _undecided.Add(second);
            if (_undecided.Count == SecondsToChange)
            {
                _settled = _settled with { IsAvailable = !_settled.IsAvailable };
                Settle();
            }
        }

        if (times > 0)
        {
            Settle();
            _settled = With(_settled, second, times);
        }
    }

    /// <summary>Counts the undecided seconds under the present state.</summary>
    public void Settle()
    {
        _settled = WithUndecided(_settled);
        _undecided.Clear();
    }

    private static Availability With(Availability counts, SecondVerdict second, long times) => counts.IsAvailable
        ? counts with
        {
            Seconds = counts.Seconds + times,
            ErroredSeconds = counts.ErroredSeconds + (second.IsErrored ? times : 0),
            SeverelyErroredSeconds = counts.SeverelyErroredSeconds + (second.IsSevere ? times : 0),
            BackgroundBlockErrors = counts.BackgroundBlockErrors + (second.IsSevere ? 0 : times * second.ErroredBlocks),
        }
        : counts with { Seconds = counts.Seconds + times, UnavailableSeconds = counts.UnavailableSeconds + times };

    private Availability WithUndecided(Availability counts) => _undecided.Aggregate(counts, (sum, each) => With(sum, each, 1));
}
