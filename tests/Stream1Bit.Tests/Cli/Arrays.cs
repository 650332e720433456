using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Stream1Bit.IO;

namespace Stream1Bit.Tests;

/// <summary>Reads and writes the plain files that command-line tests compare.</summary>
internal static class Arrays
{
    /// <summary>The entries of a version 1 <c>.npy</c> file in C order.</summary>
    public static T[] Npy<T>(string path)
        where T : unmanaged
    {
        byte[] bytes = File.ReadAllBytes(path);
        return MemoryMarshal.Cast<byte, T>(bytes.AsSpan(10 + BitConverter.ToUInt16(bytes, 8))).ToArray();
    }

    public static string SaveNpy<T>(string path, int[] rowShape, T[] entries)
        where T : unmanaged
    {
        using var file = NpyWriter<T>.Create(path, rowShape, overwrite: false);
        file.Append(entries);
        return path;
    }

    public static float[] Floats(string path) => MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(path)).ToArray();

    public static string SaveFloats(string path, IEnumerable<float> samples)
    {
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(samples.ToArray().AsSpan()));
        return path;
    }

    public static long Count(this JsonNode report, string key) => (long)report[key]!;

    public static double Figure(this JsonNode report, string detector, string key) =>
        (double)report["detectors"]![detector]![key]!;

    /// <summary>Each detector's symbols and errors, to compare two runs by.</summary>
    public static string Errors(this JsonNode report) => string.Join("; ", report["detectors"]!.AsObject().Select(
        detector => $"{detector.Key} {detector.Value!["symbols"]} "
            + $"{detector.Value["symbol_errors"]} {detector.Value["bit_errors"]}"));
}
