namespace Stream1Bit.IO;

/// <summary>Builds the errors that unusable files get.</summary>
internal static class BadInput
{
    public static InvalidInputException In(string file, string cause, Exception? inner = null) => new($"{file}: {cause}", inner);

    /// <summary>
    /// Runs a parser, and turns what the file system or a decompressor throws into an error that names the file.
    /// </summary>
    public static T Guard<T>(string file, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException or OverflowException)
        {
            throw In(file, $"the file is damaged or cut short. {error.Message}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw In(file, error.Message, error);
        }
    }

    /// <summary>Text from a file, made short and safe enough to show on a terminal.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(80).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > 80 ? "..." : "")}'";

    /// <summary>The first few choices, for an error that asks for one.</summary>
    public static string List(IEnumerable<string> choices) =>
        string.Join(", ", choices.Take(13).Select((choice, index) => index < 12 ? Quote(choice) : "..."));

    /// <summary>Refuses data that would unpack to far more than any measured signal does.</summary>
    public static void RefuseBomb(string file, long storedBytes, double unpackedBytes)
    {
        if (unpackedBytes > Math.Max(64 << 20, 200.0 * storedBytes))
        {
            throw In(file, Text.Of($"{storedBytes} bytes claim to unpack to {unpackedBytes:F0}: ")
                + "the file is damaged or a decompression bomb. If it is sound, store it uncompressed.");
        }
    }
}
