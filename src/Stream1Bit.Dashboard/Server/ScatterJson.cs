using System.Numerics;
using System.Text.Json.Nodes;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Dashboard;

/// <summary>Constellations as flat lists of I and Q, to the precision of a screen.</summary>
internal static class ScatterJson
{
    public static JsonArray From(IEnumerable<StreamScatter> streams) =>
    [
        .. streams.Select(stream =>
            new JsonObject { ["estimates"] = Flat(stream.Estimates), ["centroids"] = Flat(stream.Centroids) }),
    ];

    private static JsonArray Flat(IEnumerable<Complex> points) =>
        [.. points.Where(Complex.IsFinite).SelectMany(point => new JsonNode[] { Short(point.Real), Short(point.Imaginary) })];

    private static double Short(double value) => Math.Round(value, 3);
}
