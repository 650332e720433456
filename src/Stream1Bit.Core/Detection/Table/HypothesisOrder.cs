using System.Numerics;
using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>
/// Puts a table's hypotheses in the order of a k-d tree over their head means, so that every aligned run of them is compact.
/// Any order would give the same decisions, so rough means will do.
/// </summary>
internal static class HypothesisOrder
{
    private const int Width = SignalTile.Width;

    /// <summary>The coordinate that varies most is judged from at most so many points.</summary>
    private const int MostSampled = 256;

    public static int[] Of(LinkModel model, SearchSpace space, int entries)
    {
        int[] order = [.. Enumerable.Range(0, entries)];
        if (entries > BoundTree.FanOut)
        {
            Partition(RoughMeans(model, space, entries), space.HeadSize, order, new long[entries]);
        }

        return order;
    }

    /// <summary>[entries, head].</summary>
    private static unsafe float[] RoughMeans(LinkModel model, SearchSpace space, int entries)
    {
        using var scratch = Scratch.Open();
        (int head, int rails, var mapper) = (space.HeadSize, 2 * model.Tx, new QamMapper(model.Constellation));
        float[] precoder = model.Precoder.Stacked<float>();
        float[] channel = Array.ConvertAll(space.Channel[..(head * rails)], x => (float)x);
        float[] points = new float[entries * head];
        Span<byte> indices = scratch.Take<byte>(Width * model.Streams);
        Span<float> symbols = scratch.Take<float>(head * Width), railMeans = scratch.Take<float>(rails * Width);
        for (int first = 0; first < entries; first += Width)
        {
            Checkpoints.Reach();
            for (int lane = 0; lane < Width; lane++)
            {
                model.Constellation.SplitHypothesis(first + lane, indices.Slice(lane * model.Streams, model.Streams));
            }

            mapper.Map(indices, symbols);
            Gemm.Multiply<float>(precoder, symbols, Width, railMeans);
            ErrorFunction.Apply(railMeans, (float)Math.Min(1 / Math.Sqrt(model.DitherVariance), 1e12));
            Gemm.Multiply<float>(channel, railMeans, Width, symbols);
            fixed (float* means = symbols, to = points.AsSpan(first * head, Width * head))
            {
                PairedRows.Evenly(means, Width).TransposeTo(PairedRows.Evenly(to, head), head, Width);
            }
        }

        return points;
    }

    /// <summary>Halves the points at the median of the coordinate that varies most, down to single nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Partition(float[] points, int head, Span<int> order, Span<long> keys)
    {
        if (order.Length <= BoundTree.FanOut)
        {
            return;
        }

        if (order.Length >= 1024)
        {
            Checkpoints.Reach();
        }

        int widest = WidestCoordinate(points, head, order);
        for (int i = 0; i < order.Length; i++)
        {
            keys[i] = MedianSplit.Key(points[order[i] * head + widest], order[i]);
        }

        MedianSplit.Split(keys[..order.Length]);
        for (int i = 0; i < order.Length; i++)
        {
            order[i] = (int)keys[i];
        }

        Partition(points, head, order[..(order.Length / 2)], keys);
        Partition(points, head, order[(order.Length / 2)..], keys);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int WidestCoordinate(float[] points, int head, ReadOnlySpan<int> order)
    {
        (int widest, float greatest, int count) = (0, -1, Math.Min(order.Length, MostSampled));
        for (int coordinate = 0; coordinate < head; coordinate += 2)
        {
            Vector2 origin = new(points.AsSpan(order[0] * head + coordinate)), sum = default, squares = default;
            for (int i = 0; i < count; i++)
            {
                // A scattered sample, because the first points are in the order of their labels.
                Vector2 value = new Vector2(points.AsSpan(order[i * 40503 & (order.Length - 1)] * head + coordinate)) - origin;
                (sum, squares) = (sum + value, squares + value * value);
            }

            Vector2 spread = squares - sum * sum / count;
            (widest, greatest) = spread.X > greatest ? (coordinate, spread.X) : (widest, greatest);
            (widest, greatest) = spread.Y > greatest ? (coordinate + 1, spread.Y) : (widest, greatest);
        }

        return widest;
    }
}
