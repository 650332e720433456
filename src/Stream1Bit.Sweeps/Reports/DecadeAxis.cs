using OxyPlot;
using OxyPlot.Axes;

namespace Stream1Bit.Sweeps;

/// <summary>An error rate's axis: whole decades, each labelled with its power of ten.</summary>
internal sealed class DecadeAxis : LogarithmicAxis
{
    private readonly double[] _decades;

    public DecadeAxis(string title, Estimate[] rates)
    {
        // An interval from a handful of errors reaches far down, and must not squash the curves.
        double least = rates.Min(rate => rate.Mean > 0 ? Math.Max(rate.Low, rate.Mean / 3) : 0.8 * rate.High);
        int top = (int)Math.Ceiling(Math.Log10(rates.Max(rate => rate.High))), bottom = (int)Math.Floor(Math.Log10(least));
        _decades = [.. Enumerable.Range(bottom, top - bottom + 1).Select(exponent => Math.Pow(10, exponent))];
        (Position, Title, Minimum, Maximum) = (AxisPosition.Left, title, _decades[0], _decades[^1]);
        MajorGridlineStyle = MinorGridlineStyle = LineStyle.Solid;
        LabelFormatter = value => SvgPage.PowerOfTen((int)Math.Round(Math.Log10(value)));
    }

    public override void GetTickValues(
        out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
    {
        majorLabelValues = majorTickValues = _decades;
        minorTickValues = [.. _decades[..^1].SelectMany(decade => Enumerable.Range(2, 8).Select(factor => factor * decade))];
    }
}
