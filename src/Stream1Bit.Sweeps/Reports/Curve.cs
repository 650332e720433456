using OxyPlot;
using OxyPlot.Series;

namespace Stream1Bit.Sweeps;

/// <summary>One detector's rows along x, drawn as a line, its band, and triangles where there is only an upper bound.</summary>
internal sealed record Curve(string Title, string Detector, OxyColor Color, IReadOnlyList<CurvePoint> Points)
{
    private const byte BandOpacity = 48;

    public static ScatterSeries UpperBounds(OxyColor color) => new()
    {
        MarkerType = MarkerType.Custom,
        MarkerOutline = [new(-1, -0.7), new(1, -0.7), new(0, 1.1)],
        MarkerSize = 5,
        MarkerFill = OxyColors.White,
        MarkerStroke = color,
        MarkerStrokeThickness = 1.4,
    };

    public IEnumerable<Series> Bands() => Runs().Select(Series (run) => run is [var only] ? Bar(only) : Band(run));

    public IEnumerable<Series> Marks()
    {
        (double[]? dashes, MarkerType marker) = Detector switch
        {
            "ml" => (null, MarkerType.Circle),
            "blmmse" => ([7, 4], MarkerType.Square),
            "shared-dither" => ([9, 3, 2, 3], MarkerType.Diamond),
            "near-ml" => ([2, 3], MarkerType.Triangle),
            _ => (new double[] { 12, 3 }, MarkerType.Circle),
        };
        var line = new LineSeries { Title = Title, Color = Color, Dashes = dashes, StrokeThickness = 1.8 };
        (line.MarkerType, line.MarkerFill, line.MarkerSize) = (marker, Color, Points.Count > 50 ? 1 : 3);
        foreach (List<CurvePoint> run in Runs())
        {
            line.Points.AddRange([.. run.Select(point => new DataPoint(point.X, point.Y.Mean)), DataPoint.Undefined]);
        }

        yield return line;
        ScatterSeries bounds = UpperBounds(Color);
        bounds.Points.AddRange(
            Points.Where(point => point.IsBound).Select(point => new ScatterPoint(point.X, point.Y.High)));
        yield return bounds;
    }

    /// <summary>The stretches that a line may join.</summary>
    private List<List<CurvePoint>> Runs()
    {
        List<List<CurvePoint>> runs = [];
        bool continues = false;
        foreach (CurvePoint point in Points.OrderBy(point => point.X))
        {
            if (!point.IsBound && continues && point.IsJoined)
            {
                runs[^1].Add(point);
            }
            else if (!point.IsBound)
            {
                runs.Add([point]);
            }

            continues = point is { IsJoined: true, IsBound: false };
        }

        return runs;
    }

    private AreaSeries Band(List<CurvePoint> run)
    {
        var band = new AreaSeries { Fill = OxyColor.FromAColor(BandOpacity, Color), Color = Color, StrokeThickness = 0 };
        band.Points.AddRange(run.Select(point => new DataPoint(point.X, point.Y.High)));
        band.Points2.AddRange(run.Select(point => new DataPoint(point.X, point.Y.Low)));
        return band;
    }

    private LineSeries Bar(CurvePoint point) => new()
    {
        Color = OxyColor.FromAColor(2 * BandOpacity, Color),
        StrokeThickness = 6,
        Points = { new(point.X, point.Y.Low), new(point.X, point.Y.High) },
    };
}

internal readonly record struct CurvePoint(double X, bool IsJoined, Estimate Y, bool IsLogarithmic)
{
    public bool IsBound => IsLogarithmic && Y.Mean == 0;
}
