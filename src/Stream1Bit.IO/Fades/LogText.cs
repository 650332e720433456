using System.Text;

namespace Stream1Bit.IO;

/// <summary>The text of an exported log, in whatever encoding it has.</summary>
internal static class LogText
{
    private const int MaxBytes = 64 << 20;

    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>The text in UTF-8, with plain line feeds, spaces and minus signs.</summary>
    public static ArraySegment<byte> Read(string path, Action<string> tell)
    {
        using Stream file = FileStatus.Of(path).IsSpecial ? File.OpenRead(path) : InputFile.OpenRead(path);
        using Stream stream = file.CanSeek && file.Length > 0 ? file : Drain(file);
        if (stream.Length > MaxBytes)
        {
            throw BadInput.In(path, "the file is larger than 64 MiB, the limit for a fade. Cut out the event that you want.");
        }

        Encoding encoding = WideEncodingOf(stream.ReadBytes((int)Math.Min(stream.Length, 4096))) ?? StrictUtf8;
        var text = new MemoryStream((int)stream.Length);
        if (!TryTranscode(stream, encoding, text))
        {
            encoding = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
            TryTranscode(stream, encoding, text);
        }

        int length = text.GetBuffer().AsSpan(0, (int)text.Length).TrimEnd("\0\x1A"u8).Length;
        if (text.GetBuffer().AsSpan(0, length).Contains((byte)0))
        {
            throw BadInput.In(path, "this is not a text file. Unpack it, or export the sheet as CSV.");
        }

        if (encoding.IsSingleByte)
        {
            tell("the file is not Unicode, so its names are read as Windows-1252.");
        }

        return new(text.GetBuffer(), 0, length);
    }

    private static MemoryStream Drain(Stream pipe)
    {
        using var reader = new BinaryReader(pipe);
        return new(reader.ReadBytes(MaxBytes + 1));
    }

    private static bool TryTranscode(Stream stream, Encoding encoding, MemoryStream text)
    {
        stream.Position = 0;
        text.SetLength(0);
        char[] block = new char[1 << 14];
        using var reader = new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        using var writer = new StreamWriter(text, new UTF8Encoding(), block.Length, leaveOpen: true);
        try
        {
            char previous = ' ';
            for (int count; (count = reader.Read(block)) > 0;)
            {
                int kept = 0;
                foreach (char c in block.AsSpan(0, count))
                {
                    bool isInvisible = c is '\uFEFF' or '\u200B' or '\u200E' or '\u200F' || (previous == '\r' && c == '\n');
                    block[kept] = Plain(c);
                    kept += isInvisible ? 0 : 1;
                    previous = c;
                }

                writer.Write(block, 0, kept);
            }

            return true;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }

    private static char Plain(char c) => c switch
    {
        '\r' or '\f' or '\u0085' or '\u2028' or '\u2029' => '\n',
        '\u2212' or '\u2013' or '\u2010' or '\u2011' => '-',
        '\u00A0' or '\u202F' or '\u2009' or '\u3000' => ' ',
        >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0), // Full-width forms of ASCII
        _ => c,
    };

    // A log is mostly digits, so without a byte-order mark the places of its zero bytes give the encoding away.
    private static Encoding? WideEncodingOf(byte[] bytes)
    {
        int length = bytes.Length / 4;
        bool Zero(int place) => 2 * Enumerable.Range(0, length).Count(i => bytes[4 * i + place] == 0) > length;
        return (Zero(0), Zero(1), Zero(2), Zero(3)) switch
        {
            (false, true, true, true) => Encoding.UTF32,
            (true, true, true, false) => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            _ when bytes is [0xFF, 0xFE, ..] => Encoding.Unicode,
            _ when bytes is [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            (false, true, false, true) => Encoding.Unicode,
            (true, false, true, false) => Encoding.BigEndianUnicode,
            _ => null,
        };
    }
}
