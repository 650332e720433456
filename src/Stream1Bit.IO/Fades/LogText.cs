using System.Text;
using System.Text.Unicode;

namespace Stream1Bit.IO;

/// <summary>The text of an exported log, in whatever encoding it has.</summary>
internal static class LogText
{
    private const int MaxBytes = 64 << 20;

    public static string Read(string path, Warnings warnings)
    {
        using Stream stream = FileStatus.Of(path).IsSpecial ? File.OpenRead(path) : InputFile.OpenRead(path);
        using var reader = new BinaryReader(stream);
        byte[] bytes = reader.ReadBytes(stream.CanSeek && stream.Length > 0 ? (int)Math.Min(stream.Length, MaxBytes + 1)
            : MaxBytes + 1);
        if (bytes.Length > MaxBytes)
        {
            throw BadInput.In(path, "the file is larger than 64 MiB, the limit for a fade. Cut out the event that you want.");
        }

        Encoding? unicode = UnicodeOf(bytes);
        string text = (unicode ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes).TrimEnd('\0', '\x1A');
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw BadInput.In(path, "this is not a text file. Unpack it, or export the sheet as CSV.");
        }

        if (unicode is null)
        {
            warnings.Add(path, "the file is not Unicode, so its names are read as Windows-1252.");
        }

        return string.Concat(text.ReplaceLineEndings("\n").Where(c => c is not ('\uFEFF' or '\u200B' or '\u200E' or '\u200F'))
            .Select(c => c switch
            {
                '\u2212' or '\u2013' or '\u2010' or '\u2011' => '-',
                '\u00A0' or '\u202F' or '\u2009' or '\u3000' => ' ',
                >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0), // Full-width forms of ASCII
                _ => c,
            }));
    }

    // A log is mostly digits, so without a byte-order mark the places of its zero bytes give the encoding away.
    private static Encoding? UnicodeOf(byte[] bytes)
    {
        int length = Math.Min(bytes.Length, 4096) / 4;
        bool Zero(int place) => 2 * Enumerable.Range(0, length).Count(i => bytes[4 * i + place] == 0) > length;
        return (Zero(0), Zero(1), Zero(2), Zero(3)) switch
        {
            (false, true, true, true) => Encoding.UTF32,
            (true, true, true, false) => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            _ when bytes is [0xFF, 0xFE, ..] => Encoding.Unicode,
            _ when bytes is [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            (false, true, false, true) => Encoding.Unicode,
            (true, false, true, false) => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };
    }
}
