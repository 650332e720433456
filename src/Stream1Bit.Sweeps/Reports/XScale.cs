using OxyPlot;
using OxyPlot.Axes;

namespace Stream1Bit.Sweeps;

/// <summary>
/// Places values along x. Numbers go on a linear scale, or a logarithmic one if they grow by factors. Words, and a 0 on a
/// logarithmic scale, get places of their own beside the numbers.
/// </summary>
internal sealed class XScale
{
    private const int MostTicks = 12;

    private readonly Dictionary<string, double> _places = [];
    private readonly HashSet<string> _apart;
    private readonly bool _isLogarithmic;

    public XScale(IEnumerable<string> values)
    {
        string[] sorted = [.. values.Distinct().OrderBy(value => GridValues.Number(value) ?? double.PositiveInfinity)];
        double[] numbers = [.. sorted.Select(GridValues.Number).OfType<double>()], positive = [.. numbers.Where(x => x > 0)];
        _isLogarithmic = positive.Length is >= 3 and <= MostTicks && numbers[0] >= 0
            && positive.Zip(positive.Skip(1)).All(pair => pair.Second >= 1.9 * pair.First);
        _apart = [.. sorted.Where(value => GridValues.Number(value) is not { } number || (_isLogarithmic && number == 0))];
        foreach (string value in sorted.Except(_apart))
        {
            double number = GridValues.Number(value).GetValueOrDefault();
            _places[value] = _isLogarithmic ? Math.Log2(number) : number;
        }

        (double low, double high) = (_places.Values.DefaultIfEmpty().Min(), _places.Values.DefaultIfEmpty().Max());
        double gap = high > low ? (high - low) / Math.Min(_places.Count - 1, 7) : 1;
        foreach (string value in sorted.Where(_apart.Contains))
        {
            _places[value] = value is "0" or "off" ? low -= gap : high += gap;
        }
    }

    public double this[string value] => _places[value];

    /// <summary>Whether a line may run through the value.</summary>
    public bool IsJoined(string value) => !_apart.Contains(value);

    public LinearAxis ToAxis(string title)
    {
        (double low, double high) = (_places.Values.Min(), _places.Values.Max());
        double margin = high > low ? (high - low) * Math.Max(0.025, 1.0 / (_places.Count * _places.Count)) : 1;
        int stride = (_places.Count - _apart.Count + MostTicks - 1) / MostTicks;
        Dictionary<double, string> ticks = [];
        foreach (string value in _places.Keys.Where(IsJoined).Where((_, i) => i % stride == 0).Concat(_apart))
        {
            // Uneven values can crowd, and their labels must not overlap.
            if (!IsJoined(value) || ticks.Keys.All(place => Math.Abs(place - this[value]) >= (high - low) / (2 * MostTicks)))
            {
                ticks[this[value]] = Labels.Value(value);
            }
        }

        return new TickedAxis([.. ticks.Keys])
        {
            Position = AxisPosition.Bottom,
            Title = title,
            Minimum = low - margin,
            Maximum = high + margin,
            LabelFormatter = place => ticks.GetValueOrDefault(place, ""),
            MajorGridlineStyle = LineStyle.Solid,
        };
    }

    private sealed class TickedAxis(double[] ticks) : LinearAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues) =>
            (majorLabelValues, majorTickValues, minorTickValues) = (ticks, ticks, []);
    }
}
