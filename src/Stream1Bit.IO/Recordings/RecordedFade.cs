using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Stream1Bit.IO;

/// <summary>A fade in a recording: its rows are in the metadata or, from version 4 and if they are many, in a table.</summary>
internal static class RecordedFade
{
    /// <summary>So many rows take at most 17 of the 64 MiB that metadata may have, and leave the rest to its captures.</summary>
    public const int MostListedRows = 250_000;

    private const string SymbolRate = "symbol_rate", Speed = "speed", Times = "time_s", Attenuations = "attenuation_db";
    private const int BlockRows = 4096;

    public static bool NeedsTable([NotNullWhen(true)] Fade? fade) => fade?.Profile.Rows.Count > MostListedRows;

    public static JsonObject ToJson(Fade fade)
    {
        var json = new JsonObject { [SymbolRate] = fade.SymbolRate, [Speed] = fade.Speed };
        if (!NeedsTable(fade))
        {
            json[Times] = new JsonArray([.. fade.Profile.Rows.Select(row => (JsonNode)row.Seconds)]);
            json[Attenuations] = new JsonArray([.. fade.Profile.Rows.Select(row => (JsonNode)row.AttenuationDb)]);
        }

        return json;
    }

    public static void Write(FadeProfile profile, NpyWriter<double> table)
    {
        double[] entries = new double[2 * BlockRows];
        foreach ((double Seconds, double Db)[] block in profile.Rows.Chunk(BlockRows))
        {
            for (int row = 0; row < block.Length; row++)
            {
                (entries[2 * row], entries[2 * row + 1]) = block[row];
            }

            table.Append(entries.AsSpan(0, 2 * block.Length));
        }

        table.Flush();
    }

    public static Fade? Read(SigmfObject global, int version, string tablePath)
    {
        if (global.Child(RecordingFormat.FadeKey) is not { } fade)
        {
            return version < 4 ? null
                : throw BadInput.In(global.File, $"the recording has format version 4, but lacks {RecordingFormat.FadeKey}.");
        }

        FadeProfile? profile = version >= 4 ? ReadTable(tablePath)
            : (Numbers(fade, Times), Numbers(fade, Attenuations)) is ({ } times, { } dbs) && times.Length == dbs.Length
            ? new(times.Zip(dbs))
            : null;
        return (profile, fade.Number(SymbolRate), fade.Number(Speed)) is ({ } rows, { } rate, { } speed)
            ? new(rows, rate, speed)
            : throw BadInput.In(fade.File, $"{RecordingFormat.FadeKey} is damaged.");
    }

    private static FadeProfile ReadTable(string path) => BadInput.Guard(path, () =>
    {
        using FileStream file = File.Exists(path) ? InputFile.OpenRead(path, bufferSize: 1 << 16)
            : throw BadInput.In(path, "this part of the recording is missing. Keep all its files in one folder.");
        var header = NpyHeader.Read(path, file, file.Length);
        if (header is not { Descr: "<f8", FortranOrder: false, Shape: [long count and <= int.MaxValue / 16, 2] })
        {
            throw BadInput.In(path, $"it has the shape {ArrayShape.Show(header.Shape)}, but a fade is float64 [rows, 2].");
        }

        file.Position = header.DataOffset;
        using var reader = new BinaryReader(file);
        List<(double, double)> rows = new((int)Math.Min(count, file.Length / 16));
        while (rows.Count < count)
        {
            rows.Add((reader.ReadDouble(), reader.ReadDouble()));
        }

        return FadeProfile.Adopt(rows);
    });

    private static double[]? Numbers(SigmfObject fade, string key) =>
        fade.Find(key) is { ValueKind: JsonValueKind.Array } list
        && list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Number)
            ? [.. list.EnumerateArray().Select(item => item.TryGetDouble(out double number) ? number : double.NaN)]
            : null;
}
