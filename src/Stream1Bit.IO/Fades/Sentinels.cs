namespace Stream1Bit.IO;

/// <summary>Finds the numbers, such as −99.9 or 255, that a log has in place of readings that were not taken.</summary>
internal sealed class Sentinels
{
    /// <summary>A marker this near to true readings may be one. A round number is a likelier reading than 99.9 is.</summary>
    private const double NearDb = 6, RoundNearDb = 20;

    /// <summary>Runs of one digit, and the ends of integers' ranges, with the decimal point in any likely place.</summary>
    private static readonly HashSet<double> Markers =
    [
        .. from digits in (double[])[99, 999, 9999, 99_999, 999_999, 888, 8888, 777, 7777, 32_767, 32_768, 65_535]
           from scale in (double[])[1, 10, 100]
           where digits / scale > 70
           select digits / scale,
        127, 128, 255, 256, int.MaxValue, -(double)int.MinValue, uint.MaxValue,
    ];

    private readonly LogColumn _column;
    private readonly bool _isAttenuation, _zeroMayMark;
    private readonly double _lowest, _highest;
    private readonly Dictionary<double, (int Row, int Count)> _found = [];
    private readonly double _least = double.PositiveInfinity, _most = double.NegativeInfinity;

    /// <summary>Surveys a column's values, in which NaN is an empty cell.</summary>
    public Sentinels(LogColumn column, ColumnRole role, LogReadings log, Func<int, double> valueAt)
    {
        _column = column;
        _isAttenuation = role is ColumnRole.Attenuation or ColumnRole.Unknown;
        _zeroMayMark = role == ColumnRole.Error || (role == ColumnRole.Level && column.Unit.Kind != UnitKind.Db)
            || (role == ColumnRole.Attenuation && ColumnNames.IsTotalLoss(column.Name) && ColumnNames.Has(column.Name, "loss"));
        double usual = Quantiles.Of(log.Rows.Count, row => IsMarker(valueAt(row)) ? double.NaN : Db(valueAt(row))).Median;

        // A satellite's path loses more than any fade does, and no fade lifts a signal by 20 dB.
        _highest = FadeProfile.MostDb * (role == ColumnRole.Attenuation && usual is > 150 and < 300 ? 1.5 : 1);
        _lowest = role == ColumnRole.Attenuation && usual > 0 ? -20 : -FadeProfile.MostDb;
        (int ordinary, int wild, int firstWild, bool wildVaries) = (0, 0, 0, false);
        for (int row = 0; row < log.Rows.Count; row++)
        {
            double value = valueAt(row), db = Db(value);
            if (double.IsNaN(value) || IsMarker(value))
            {
                continue;
            }

            if (IsPossible(db))
            {
                ordinary++;
                _least = Math.Min(_least, db);
                _most = Math.Max(_most, db);
            }
            else
            {
                firstWild = wild++ == 0 ? row : firstWild;
                wildVaries |= value != valueAt(firstWild);
            }
        }

        // A sentinel is one number, and a glitch is rare. Many different ones mean that the unit is not what it seems.
        if (wild > ordinary || (wildVaries && 100 * wild > ordinary))
        {
            throw log.CellAt(firstWild, column).Refuse(
                $"is no reading in dB. If {column} counts tenths or hundredths, say so in its name, as in (0.1 dB).");
        }
    }

    /// <summary>The value in dB, or NaN for a sentinel.</summary>
    public double ToDecibels(double value, int row)
    {
        double db = Db(value);
        if (double.IsNaN(value) || (IsPossible(db) && !(IsMarker(value) && StandsApart(value, db))))
        {
            return db;
        }

        (int first, int count) = _found.GetValueOrDefault(value, (row, 0));
        _found[value] = (first, count + 1);
        return double.NaN;
    }

    /// <summary>Names those that <see cref="ToDecibels"/> met.</summary>
    public void Tell(LogReadings log, Action<string> tell)
    {
        const int Named = 5;
        foreach ((double value, (int row, int count)) in _found.Take(Named))
        {
            tell(Text.Of($"line {log.Lines[row]}: '{value}' in {_column} is taken to mark a missing reading. ")
                + Text.Of($"Such cells are skipped: {count} in all."));
        }

        if (_found.Count > Named)
        {
            int others = _found.Values.Skip(Named).Sum(each => each.Count);
            tell(Text.Of($"{others} more cells of {_column} are skipped as missing readings."));
        }
    }

    private double Db(double value) => _column.Unit.ToDecibels(value);

    private bool IsPossible(double db) => db >= _lowest && db <= _highest;

    private bool IsRound(double value) =>
        value is 0 or -1 ? _zeroMayMark : Db(value) is <= -100 and >= -200 && Db(value) % 10 == 0;

    private bool IsMarker(double value) =>
        Markers.Contains(Math.Abs(value)) || Markers.Contains(-Db(value)) || IsRound(value) || value is -9.9 or -9.99;

    private bool StandsApart(double value, double db)
    {
        // People draw deep fades with whole numbers, and a column in tenths passes 99 and 127 on its way.
        bool isDrawn = _isAttenuation && db > 0 && (db < 99 || double.IsInteger(db));
        if (_least > _most)
        {
            return !isDrawn && !IsRound(value);
        }

        double near = isDrawn ? (db < 99 ? double.PositiveInfinity : Math.Max(RoundNearDb, _most - _least))
            : _isAttenuation && value is 0 or -1 ? ClearSky.LeastPathLossDb
            : IsRound(value) || (Math.Abs(db) < 99 && !(_isAttenuation && db > -10)) ? RoundNearDb
            : NearDb;
        return Math.Max(_least - db, db - _most) > near;
    }
}
