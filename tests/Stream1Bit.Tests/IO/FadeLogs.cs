using System.Globalization;
using Stream1Bit.IO;

namespace Stream1Bit.Tests.IO;

/// <summary>Writes one rain event in many ways, and reads it back.</summary>
public abstract class FadeLogs : IDisposable
{
    protected static readonly double[] Rain = [0, 1.5, 6, 14.5, 9, 2, 0];

    private readonly ScratchFolder _folder = new();

    /// <summary>The rain, with a row per minute.</summary>
    protected static IEnumerable<(double, double)> Played => Rain.Select((db, minute) => (60.0 * minute, db));

    protected List<string> Warnings { get; } = [];

    protected string Told => string.Join('\n', Warnings);

    public void Dispose()
    {
        _folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static DateTime Minute(double minute) => new DateTime(2025, 6, 14, 13, 0, 0).AddMinutes(minute);

    /// <summary>A log whose rows are made from the minute and the rain in it.</summary>
    protected static string Log(string header, Func<int, double, FormattableString> row) =>
        string.Join('\n', Rain.Select((db, minute) => row(minute, db).ToString(CultureInfo.InvariantCulture)).Prepend(header));

    protected string At(string name) => _folder.At(name);

    protected string Write(string text)
    {
        File.WriteAllText(At("log.csv"), text);
        return At("log.csv");
    }

    protected IReadOnlyList<(double Seconds, double AttenuationDb)> Read(string text, FadeReadOptions? options = null) =>
        FadeFile.ReadWith(Write(text), options ?? new(), Warnings.Add).Rows;

    protected string Refusal(string text, FadeReadOptions? options = null) =>
        Assert.Throws<InvalidInputException>(() => Read(text, options)).Message;
}
