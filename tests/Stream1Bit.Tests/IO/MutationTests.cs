using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

/// <summary>A damaged file gives a result or a clean error, in little memory.</summary>
public sealed class MutationTests : IDisposable
{
    private const int Rounds = 300;

    private static readonly int[] Extremes = [0, 1, -1, int.MaxValue, int.MinValue];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("headers.sigmf-meta", 400)]
    [InlineData("lost-samples.sigmf-meta", 400)]
    [InlineData("array.sigmf-collection", 700)]
    [InlineData("archive.sigmf", 2048)]
    [InlineData("auxi.wav", 220)]
    [InlineData("gnuradio-rf64.wav", 110)]
    [InlineData("sox-24bit.wav", 80)]
    [InlineData("array.npy", 80)]
    public void Recordings(string name, int headerBytes)
    {
        foreach (string file in IqReader.FilesOf(AsSaved(name)))
        {
            File.Copy(file, _folder.At(Path.GetFileName(file)));
        }

        Mutate(AsSaved(name), headerBytes, path => Read(path, new() { SkipChecksum = true }));
    }

    [Theory]
    [InlineData("stack.npy")]
    [InlineData("stack.npz")]
    [InlineData("stack-v6.mat")]
    [InlineData("stack-v7.mat")]
    [InlineData("cells.mat")]
    [InlineData("struct.mat")]
    [InlineData("users.mat")]
    [InlineData("object.mat")]
    [InlineData("pickled.npz")]
    public void Matrices(string name) => Mutate(TestData.At("formats", name), int.MaxValue, path => MatrixFile.Read(path));

    private static byte[] Damage(byte[] original, int headerBytes, Random random)
    {
        byte[] bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(Math.Min(headerBytes, bytes.Length));
            byte[] rest = bytes[Math.Min(at + 4, bytes.Length)..];
            bytes = random.Next(7) switch
            {
                0 => bytes[..random.Next(bytes.Length)],
                1 => [.. bytes[..at], .. BitConverter.GetBytes(Extremes[random.Next(Extremes.Length)]), .. rest],
                2 => [.. bytes[..at], .. "999999999999999999"u8[..random.Next(19)], .. bytes[at..]],
                3 => [.. bytes[..at], (byte)random.Next('0', '9' + 1), .. bytes[(at + 1)..]],
                4 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
                _ => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            };
        }

        return bytes;
    }

    private void Mutate(string file, int headerBytes, Func<string, object> read)
    {
        byte[] original = File.ReadAllBytes(file);
        for (int seed = 0; seed < Rounds; seed++)
        {
            File.Delete(_folder.At(Path.GetFileName(file)));
            string path = _folder.Put(Path.GetFileName(file), Damage(original, headerBytes, new Random(seed)));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => read(path));
            Assert.True(error is null or InvalidInputException, $"Seed {seed}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
        }
    }
}
