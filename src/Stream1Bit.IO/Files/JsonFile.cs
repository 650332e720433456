using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Stream1Bit.IO;

/// <summary>Reads JSON as editors and scripts save it: in any Unicode encoding, with comments and trailing commas.</summary>
internal static partial class JsonFile
{
    public const int MaxBytes = 64 << 20;

    private static readonly JsonDocumentOptions Lenient = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    /// <summary>Reads a file or a pipe, such as the shell's <c>&lt;(command)</c>.</summary>
    public static JsonDocument Read(string path) =>
        BadInput.Guard(path, () => FileStatus.Of(path).IsSpecial ? Parse(path, Drain(path)) : Read(InputFile.OnDisk(path)));

    public static JsonDocument Read(InputFile file) =>
        file.Length <= MaxBytes ? Parse(file.Name, file.Head(MaxBytes)) : throw TooLarge(file.Name);

    private static byte[] Drain(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        byte[] bytes = reader.ReadBytes(MaxBytes + 1);
        return bytes.Length <= MaxBytes ? bytes : throw TooLarge(path);
    }

    private static JsonDocument Parse(string name, byte[] bytes)
    {
        string text = EncodingOf(bytes).GetString(bytes).Trim('\uFEFF', '\0', '\x1A');
        if (text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal))
        {
            // Python writes these bare words, which JSON lacks.
            text = StringOrNonFinite().Replace(text, match => match.ValueSpan[0] == '"' ? match.Value : "null");
        }

        try
        {
            return JsonDocument.Parse(text, Lenient);
        }
        catch (JsonException error)
        {
            string cause = error.Message.Split(" LineNumber:")[0].ReplaceLineEndings(" ");
            throw BadInput.In(
                name, $"line {error.LineNumber + 1} is not valid JSON: {cause[..Math.Min(cause.Length, 160)]}", error);
        }
    }

    // JSON starts with an ASCII character, so without a byte-order mark the zero bytes give the encoding away.
    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
    };

    private static InvalidInputException TooLarge(string name) =>
        BadInput.In(name, "the file is larger than 64 MiB, the limit for metadata and config files.");

    [GeneratedRegex("""
        "(?>[^"\\\n]+|\\.)*"?|\bNaN\b|-?\bInfinity\b
        """)]
    private static partial Regex StringOrNonFinite();
}
