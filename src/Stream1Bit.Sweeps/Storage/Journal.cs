using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace Stream1Bit.Sweeps;

/// <summary>
/// A folder's <c>channels.log</c>: a line for each finished channel, which only an <see cref="Extension"/> rewrites. A line that
/// fails its checksum is passed over, and its channel computed again. The open file is also the folder's lock, which dies with
/// its process.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const string FileName = "channels.log";

    private const int ChecksumLength = 8, FieldsPerDetector = 4, BlockFieldsPerDetector = 8, LinesBetweenChecks = 4096;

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

    public static string LineOf(ChannelResult result)
    {
        long[] numbers =
        [
            result.Point, result.Channel,
            .. result.Counts.SelectMany(count => new[] { count.Symbols, count.SymbolErrors, count.Bits, count.BitErrors }),
            .. result.Blocks is { } blocks ? blocks.Counts.SelectMany(FieldsOf).Prepend(blocks.OfferedVectors) : [],
        ];
        string fields = string.Concat(numbers.Select(number => Text.Of($"{number} ")));
        return fields + Checksum(fields) + "\n";
    }

    public IEnumerable<ChannelResult> Read(SweepPlan plan, CancellationToken cancellation)
    {
        _file.Position = 0;
        using var reader = new StreamReader(_file, Encoding.ASCII, false, 1 << 16, leaveOpen: true);
        for (long number = 1; reader.ReadLine() is { } line; number++)
        {
            if (number % LinesBetweenChecks == 0)
            {
                cancellation.ThrowIfCancellationRequested();
            }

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

    public void Append(ChannelResult result) => _file.Write(Encoding.ASCII.GetBytes(LineOf(result)));

    /// <summary>In place, because a new file would not carry the lock.</summary>
    public void ReplaceWith(Stream lines)
    {
        _file.SetLength(0);
        lines.CopyTo(_file);
        _file.Flush(flushToDisk: true);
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
        int length = FieldsPerDetector * plan.Detectors.Count;
        if (fields is not [>= 0 and var point, var channel, .. var counts] || point >= plan.Points || counts.Length < length)
        {
            return null;
        }

        var result = new ChannelResult((int)point, (int)channel, [.. counts[..length].Chunk(FieldsPerDetector).Select(ToCounts)]);
        return counts[length..] switch
        {
            [] => result,
            [var offered, .. var blocks] when plan.IsCoded && blocks.Length == BlockFieldsPerDetector * plan.Detectors.Count =>
                result with { Blocks = new(offered, [.. blocks.Chunk(BlockFieldsPerDetector).Select(ToBlocks)]) },
            _ => null,
        };
    }

    private static long[] FieldsOf(CodedCounts counts) =>
    [
        counts.Blocks, counts.BlockErrors, counts.UndetectedErrors, counts.Bits, counts.BitErrors,
        counts.GoodBits, counts.Vectors, counts.Iterations,
    ];

    private static CodedCounts ToBlocks(long[] fields) => new()
    {
        Blocks = fields[0],
        BlockErrors = fields[1],
        UndetectedErrors = fields[2],
        Bits = fields[3],
        BitErrors = fields[4],
        GoodBits = fields[5],
        Vectors = fields[6],
        Iterations = fields[7],
    };

    private static ErrorCounts ToCounts(long[] fields) => new(fields[0], fields[1], fields[2], fields[3]);
}
