using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace Stream1Bit.Sweeps;

/// <summary>
/// A folder's <c>channels.log</c>: a line for each finished channel, only ever appended. A line that fails its checksum is
/// passed over, and its channel computed again. The open file is also the folder's lock, which dies with its process.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const string FileName = "channels.log";

    private const int ChecksumLength = 8, FieldsPerDetector = 4;

    private readonly FileStream _file;

    public Journal(string folder, bool write)
    {
        string path = Path.Combine(folder, FileName);
        try
        {
            _file = write
                ? new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0)
                : new(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new InvalidInputException($"{folder} is in use by another sweep. Wait for it to end. ({error.Message})", error);
        }
    }

    public IEnumerable<ChannelResult> Read(SweepPlan plan)
    {
        _file.Position = 0;
        using var reader = new StreamReader(_file, Encoding.ASCII, false, 1 << 16, leaveOpen: true);
        while (reader.ReadLine() is { } line)
        {
            if (Parse(line, plan) is { } result)
            {
                yield return result;
            }
        }
    }

    /// <summary>Ends a line that a crash cut short, so that it cannot spoil the next.</summary>
    public void MoveToEnd()
    {
        _file.Position = Math.Max(0, _file.Length - 1);
        if (_file.ReadByte() is not (-1 or '\n'))
        {
            _file.WriteByte((byte)'\n');
        }
    }

    public void Append(ChannelResult result)
    {
        IEnumerable<string> counts =
            result.Counts.Select(count => Text.Of($"{count.Symbols} {count.SymbolErrors} {count.Bits} {count.BitErrors}"));
        string fields = Text.Of($"{result.Point} {result.Channel} {string.Join(' ', counts)} ");
        _file.Write(Encoding.ASCII.GetBytes(fields + Checksum(fields) + "\n"));
    }

    public void Dispose() => _file.Dispose();

    private static string Checksum(string fields) => $"{Crc32.HashToUInt32(Encoding.ASCII.GetBytes(fields)):x8}";

    private static ChannelResult? Parse(string line, SweepPlan plan)
    {
        if (line.Length <= ChecksumLength || Checksum(line[..^ChecksumLength]) != line[^ChecksumLength..])
        {
            return null;
        }

        long[] fields = Array.ConvertAll(line.Split(' ')[..^1], field => long.Parse(field, CultureInfo.InvariantCulture));
        return fields is [>= 0 and var point, var channel, .. var counts]
            && point < plan.Points && counts.Length == FieldsPerDetector * plan.Detectors.Count
            ? new((int)point, (int)channel, [.. counts.Chunk(FieldsPerDetector).Select(ToCounts)])
            : null;
    }

    private static ErrorCounts ToCounts(long[] fields) => new(fields[0], fields[1], fields[2], fields[3]);
}
