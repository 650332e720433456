using System.Security.Cryptography;

namespace Stream1Bit.IO;

/// <summary>The SHA-512 hashes with which SigMF ties its files together.</summary>
internal static class SigmfChecksum
{
    public static string Of(InputFile file, CancellationToken cancellation = default)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
        using Stream stream = file.Open();
        byte[] block = new byte[1 << 16];
        for (long rest = file.Length; rest > 0; rest -= block.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<byte> part = block.AsSpan(0, (int)Math.Min(rest, block.Length));
            stream.ReadExactly(part);
            hash.AppendData(part);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public static void Verify(InputFile file, string? expected, string listedIn, ReadContext context)
    {
        context.Met.Checksum |= !string.IsNullOrWhiteSpace(expected);
        if (!context.Options.SkipChecksum && !string.IsNullOrWhiteSpace(expected)
            && !Of(file, context.Options.Cancellation).Equals(expected.Trim(), StringComparison.OrdinalIgnoreCase))
        {
            throw BadInput.In(file.Name, $"its sha512 checksum is not the one in {Path.GetFileName(listedIn)}: the file is "
                + "damaged or was changed. Pass --skip-checksum to read it anyway.");
        }
    }
}
