namespace Stream1Bit.IO;

/// <summary>Finds the quotation marks that enclose no cell. A CSV parser would read on from one to the end of the file.</summary>
internal static class LogQuotes
{
    private const byte Quote = (byte)'"';

    /// <summary>A note in a cell may run over a few lines, but marks that are further apart than this are no pair.</summary>
    private const int LongestCell = 1 << 16;

    /// <summary>Turns each into an apostrophe. Returns the line of the first that opens a cell and is never closed.</summary>
    public static int? Disarm(Span<byte> text, char delimiter)
    {
        ReadOnlySpan<byte> blanks = delimiter switch { ' ' => [], '\t' => " "u8, _ => " \t"u8 };
        int? line = null;
        for (int at = 0; text[at..].IndexOf(Quote) is >= 0 and int skipped; at++)
        {
            at += skipped;

            // A spreadsheet keeps a cell as text by writing ="1".
            ReadOnlySpan<byte> before = text[..at].TrimEnd((byte)'=').TrimEnd(blanks);
            bool opens = before.IsEmpty || before[^1] == delimiter || before[^1] == '\n';
            if (opens && Closing(text[(at + 1)..]) is int length
                && text[(at + length + 2)..].TrimStart(blanks) is var after
                && (after.IsEmpty || after[0] == delimiter || after[0] == '\n'))
            {
                at += length + 1;
            }
            else
            {
                line ??= opens ? text[..at].Count((byte)'\n') + 1 : null;
                text[at] = (byte)'\'';
            }
        }

        return line;
    }

    /// <summary>The place of the first mark that is not doubled.</summary>
    private static int? Closing(ReadOnlySpan<byte> cell)
    {
        for (int at = 0; at < LongestCell && cell[at..].IndexOf(Quote) is >= 0 and int skipped; at += 2)
        {
            at += skipped;
            if (cell[(at + 1)..] is not [Quote, ..])
            {
                return at < LongestCell ? at : null;
            }
        }

        return null;
    }
}
