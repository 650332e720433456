using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Stream1Bit.IO;

/// <summary>The chunk in which SDR programs keep the centre frequency: a binary record, or XML.</summary>
internal static partial class AuxiChunk
{
    private const int FrequencyOffset = 32;
    private const int RecordBytes = 164;

    public static double? ReadFrequency(ReadOnlySpan<byte> chunk)
    {
        // Dropping the zeros makes UTF-16 and UTF-8 alike.
        string text = Encoding.Latin1.GetString(chunk).Replace("\0", "", StringComparison.Ordinal);
        if (text.AsSpan().TrimStart("ÿþï»¿") is ['<', '?' or (>= 'A' and <= 'z'), ..])
        {
            return XmlFrequency().Match(text) is { Success: true } match
                ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
                : null;
        }

        uint hertz = chunk.Length >= FrequencyOffset + 4 ? BinaryPrimitives.ReadUInt32LittleEndian(chunk[FrequencyOffset..]) : 0;
        return hertz > 0 ? hertz : null;
    }

    /// <summary>The binary record, which more programs read, wherever the frequency fits it.</summary>
    public static byte[] Create(double hertz)
    {
        if (hertz is < 1 or > uint.MaxValue || !double.IsInteger(hertz))
        {
            return Encoding.Unicode.GetBytes(Text.Of(
                $"<?xml version=\"1.0\"?><SDR-XML-Root><Definition RadioCenterFreq=\"{hertz:0.######}\"/></SDR-XML-Root>"));
        }

        byte[] record = new byte[RecordBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(record.AsSpan(FrequencyOffset), (uint)hertz);
        return record;
    }

    [GeneratedRegex("""RadioCenterFreq\s*=\s*["'](-?[0-9]{1,15}(\.[0-9]+)?)""")]
    private static partial Regex XmlFrequency();
}
