using System.Globalization;

namespace Stream1Bit.Sweeps;

/// <summary>Share number <paramref name="Index"/>, from 0, of <paramref name="Count"/>.</summary>
internal readonly record struct Shard(int Index, int Count)
{
    public const int MostShards = 10_000;

    public static Shard Whole { get; } = new(0, 1);

    public static Shard Parse(string text) =>
        text.Split('/') is [var first, var second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
        && index >= 0 && index < count && count <= MostShards
            ? new(index, count)
            : throw new InvalidInputException(
                $"--shard is '{text}', but must be I/N, such as 0/4, with I from 0 to N - 1 and N up to {MostShards}.");

    /// <summary>
    /// This shard's channels of a point, as the first and the step. Channels are dealt out like cards. The stopping rule
    /// needs all of a point's channels in order, so under it whole points are dealt instead.
    /// </summary>
    public (int First, int Step) ChannelsOf(int point, Budget budget) => budget.MinErrors > 0
        ? (point % Count == Index ? 0 : budget.Channels, 1)
        : ((int)((Index + Count - (long)point * budget.Channels % Count) % Count), Count);

    public override string ToString() => Text.Of($"{Index}/{Count}");
}
