using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Stream1Bit.Sweeps;

/// <summary>Which of a sweep's channels are the same matrix, when they come from a stack that is used in turn.</summary>
internal sealed class ChannelCycle
{
    /// <summary>For each place in the stack, the first that has its matrix. Null if they all differ.</summary>
    private readonly int[]? _firsts;

    private ChannelCycle(int length, int[]? firsts)
    {
        Require.That(length > 0, $"The channel stack is empty.");
        (Length, _firsts) = (length, firsts);
    }

    /// <summary>The matrices in the stack.</summary>
    public int Length { get; }

    /// <summary>Null where every channel is drawn anew.</summary>
    public static ChannelCycle? Of(ChannelModel model)
    {
        if (model is not StoredChannels stored)
        {
            return model.Period is { } period ? new(period, null) : null;
        }

        Dictionary<UInt128, int> seen = [];
        int[] firsts = new int[stored.Matrices.Count];
        foreach ((int place, ComplexMatrix matrix) in stored.Matrices.Index())
        {
            UInt128 contents = XxHash128.HashToUInt128(MemoryMarshal.AsBytes(matrix.Entries));
            firsts[place] = seen.TryAdd(contents, place) ? place : seen[contents];
        }

        return new(firsts.Length, seen.Count < firsts.Length ? firsts : null);
    }

    public static ChannelCycle FromJson(JsonNode json) => json is JsonArray firsts
        ? new(firsts.Count, [.. firsts.Select(first => (int?)first ?? throw new FormatException("a matrix has no number."))])
        : new((int)json, null);

    public JsonNode ToJson() => _firsts is null ? Length : new JsonArray([.. _firsts.Select(first => (JsonNode)first)]);

    public int MatrixOf(int channel) => _firsts?[channel % Length] ?? channel % Length;

    /// <summary>The different matrices among the first <paramref name="channels"/>.</summary>
    public int DistinctAmong(int channels) => _firsts?.Take(channels).Distinct().Count() ?? Math.Min(channels, Length);
}
