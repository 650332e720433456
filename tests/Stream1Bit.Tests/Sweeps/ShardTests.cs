namespace Stream1Bit.Tests.Sweeps;

public sealed class ShardTests : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    private string Merged => _scratch.At("merged");

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(3, 0)]
    [InlineData(2, 150)]
    [InlineData(7, 150)]
    public async Task Merged_shards_equal_one_machine_byte_for_byte(int count, int minErrors)
    {
        string whole = await RunAsync(0, 1, minErrors);
        string[] shards = await Task.WhenAll(Enumerable.Range(0, count).Reverse().Select(i => RunAsync(i, count, minErrors)));

        Assert.Equal(0, (await MergeAsync(shards)).ExitCode);
        Assert.Equal(SweepFiles.Table(whole), SweepFiles.Table(Merged));
        Assert.Equal(File.ReadAllText(Path.Combine(whole, "ser.svg")), File.ReadAllText(Path.Combine(Merged, "ser.svg")));
    }

    [Fact]
    public async Task A_missing_doubled_foreign_or_unfinished_shard_is_named()
    {
        string first = await RunAsync(0, 2), second = await RunAsync(1, 2);

        (await MergeAsync(first)).AssertRefused("Missing shard 1/2");
        (await MergeAsync(first, second, first)).AssertRefused("Shard 0/2 is given twice");
        (await MergeAsync(first, await RunAsync(1, 3))).AssertRefused("different splits");
        (await MergeAsync(first, await RunAsync(1, 2, minErrors: 5))).AssertRefused("--min-errors 5, not 0");
        (await MergeAsync(first, _scratch.Root)).AssertRefused("no sweep.json");
        File.WriteAllLines(SweepFiles.Log(second), File.ReadAllLines(SweepFiles.Log(second))[1..]);
        (await MergeAsync(first, second)).AssertRefused("Unfinished shard 1/2");
        Assert.False(Path.Exists(Merged));
    }

    private async Task<string> RunAsync(int index, int count, int minErrors = 0)
    {
        string folder = _scratch.At($"{index}-of-{count}-{minErrors}"), config = folder + ".json";
        File.WriteAllText(config, """
            { "tx": 8, "rx": 2, "streams": 1, "snr-db": "-5:15:10", "detector": "ml,blmmse", "channels": 20, "vectors": 40 }
            """);
        await Tool.ReportAsync(
            $"sweep --config {config} --min-errors {minErrors} --shard {index}/{count} --threads {index + 1} --out {folder}");
        return folder;
    }

    private Task<Outcome> MergeAsync(params string[] folders) => Tool.RunAsync(
        System.Runtime.CompilerServices.FormattableStringFactory.Create(
            "merge --out {0} " + string.Join(' ', folders.Select((_, i) => $"{{{i + 1}}}")), [Merged, .. folders]));
}
