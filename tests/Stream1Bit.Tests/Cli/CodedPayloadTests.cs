using System.Text.Json.Nodes;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests;

/// <summary>A file over a coded link arrives whole, or the command says what is missing.</summary>
public sealed class CodedPayloadTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [Theory]
    [InlineData(0, true, 8448)]
    [InlineData(1, true, 8448)]
    [InlineData(1045, true, 8448)]
    [InlineData(2091, true, 8448)]
    [InlineData(50_000, false, 8448)]
    [InlineData(3000, true, 197)]
    public async Task A_file_of_any_length_arrives_whole(int length, bool isRandom, int blockBits)
    {
        byte[] file = Save(length, isRandom);
        JsonNode report =
            await Tool.ReportAsync($"run --code-rate 3/4 --block-bits {blockBits} --payload {In} --payload-out {Out}");
        Assert.Equal(file, File.ReadAllBytes(Out));
        Assert.Equal((length, true), (report["payload"]!.Count("bytes"), (bool)report["payload"]!["whole"]!));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-4)]
    public async Task Failed_blocks_are_sent_again_the_same_way_on_any_threads_and_frames(double cfo)
    {
        byte[] file = Save(120_000);
        Task<JsonNode> RunAsync(int threads, int frameSize) => Tool.ReportAsync(
            $"""
            run --streams 2 --snr-db -6.4 --cfo {cfo} --code-rate 0.9 --block-bits 1000 --coherence inf --retries 30 --force
            --threads {threads} --frame-size {frameSize} --payload {In} --payload-out {Out} --record {At("link")}
            """);
        JsonNode first = await RunAsync(1, 100_000), second = await RunAsync(3, 333),
            blocks = first["detectors"]!["ml"]!["coded"]!;
        Assert.Equal(file, File.ReadAllBytes(Out));
        Assert.InRange((double)blocks["bler"]!, 0.02, 0.7);
        Assert.Equal(Counts(first), Counts(second));
        Assert.Equal(Counts(first), Counts(await Tool.ReportAsync($"decode {At("link")} --payload-out {At("again")}")));
        Assert.Equal(file, File.ReadAllBytes(At("again")));
    }

    [Fact]
    public async Task Without_retries_the_ranges_named_are_exactly_those_that_differ()
    {
        byte[] file = Save(60_000);
        Outcome outcome = await Tool.RunAsync(
            $@"run --streams 2 --snr-db -6.4 --code-rate .9 --block-bits 1k --retries 0
                --payload {In} --payload-out {Out} --json");
        Assert.Equal(1, outcome.ExitCode);
        JsonArray ranges = JsonNode.Parse(outcome.Out)!["payload"]!["missing_ranges"]!.AsArray();
        Assert.Contains($"{ranges[0]![0]}-{ranges[0]![1]}, ", outcome.Err);
        foreach (JsonNode? range in ranges)
        {
            file.AsSpan((int)range![0]!..((int)range[1]! + 1)).Clear();
        }

        byte[] output = File.ReadAllBytes(Out);
        Assert.Equal(file, output.Concat(new byte[file.Length - output.Length]));
    }

    [Fact]
    public async Task A_run_that_ends_early_names_the_rest()
    {
        Save(50_000);
        Outcome outcome = await Tool.RunAsync($"run --code-rate 0.9 --payload {In} --vectors 4000");
        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("4180-49999. The run ended", outcome.Err);
    }

    [Fact]
    public async Task A_blind_capture_gives_the_file_or_all_that_it_has_of_it()
    {
        byte[] file = Save(40_000);
        File.WriteAllText(At("link.json"), """{ "streams": 2, "pilots": 512, "coherence": 9000, "code-rate": 0.8 }""");
        await Tool.ReportAsync($"run --config {At("link.json")} --cfo 1e-4 --seed 9 --payload {In} --record {At("air")}");
        await Tool.ReportAsync($"convert {At("air.sigmf-meta")} {At("air.cs8")} --scale auto");
        await Tool.ReportAsync($"decode {At("air.cs8")} --config {At("link.json")} --payload-out {Out}");
        Assert.Equal(file, File.ReadAllBytes(Out));

        // The second preamble is followed by data vector 8,392. Block 7, of 1,320 vectors, is the first whole one after it.
        Outcome late =
            await Tool.RunAsync($"decode {At("air.cs8")} --config {At("link.json")} --skip 700 --payload-out {At("late")}");
        Assert.Equal(1, late.ExitCode);
        Assert.Contains("from 0: 0-6269.", late.Err);
        Assert.Equal(file[6270..], File.ReadAllBytes(At("late"))[6270..]);
    }

    [Fact]
    public async Task A_decode_from_ZeroMQ_ends_when_the_file_is_whole()
    {
        byte[] file = Save(30_000);
        string address = Loopback.FreeAddress();
        Task<JsonNode> sending = Tool.ReportAsync($"run --code-rate 0.9 --payload {In} --zmq-out {address}");
        await Tool.ReportAsync($"decode {address} --seed 1 --code-rate 0.9 --payload-out {Out}");
        await sending;
        Assert.Equal(file, File.ReadAllBytes(Out));
    }

    [Fact]
    public async Task The_stored_coded_recording_gives_its_file_fixture()
    {
        await Tool.ReportAsync($"decode {TestData.At("recording-v1-coded", "link.sigmf-meta")} --payload-out {Out}");
        Assert.Equal(File.ReadAllBytes(TestData.At("recording-v1-coded", "payload.txt")), File.ReadAllBytes(Out));
    }

    [Fact]
    public async Task Seeded_blocks_are_not_taken_for_a_file()
    {
        await Tool.ReportAsync($"run --code-rate 0.9 --vectors 5000 --record {At("link")}");
        Outcome outcome = await Tool.RunAsync($"decode {At("link")} --payload-out {Out}");
        Assert.Equal((1, 0), (outcome.ExitCode, new FileInfo(Out).Length));
        Assert.Contains("carry no file", outcome.Err);
    }

    [Fact]
    public async Task A_damaged_uncoded_payload_names_the_code()
    {
        Save(20_000);
        Outcome outcome = await Tool.RunAsync($"run --payload {In}");
        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("--code-rate", outcome.Err);
    }

    [Theory]
    [InlineData("0.99", 8448, "The nearest is 0.95.")]
    [InlineData("1/10", 8448, "The nearest is 0.2.")]
    [InlineData("0/0", 8448, "--code-rate is NaN")]
    [InlineData("0.5", 8449, "The nearest is 8448.")]
    [InlineData("0.5", 8, "The nearest is 40.")]
    [InlineData("0.5", 100, "The nearest is 192.")]
    public async Task What_the_code_cannot_make_is_refused_with_the_nearest(string rate, int blockBits, string advice)
    {
        Save(10);
        Outcome outcome =
            await Tool.RunAsync($"run --code-rate {rate} --block-bits {blockBits} --payload {In} --payload-out {Out}");
        Assert.Equal((2, false), (outcome.ExitCode, File.Exists(Out)));
        Assert.Contains(advice, outcome.Err);
    }

    public void Dispose() => _folder.Dispose();

    private string In => At("in");

    private string Out => At("out");

    private static string Counts(JsonNode report)
    {
        JsonNode coded = report["detectors"]!["ml"]!["coded"]!;
        return $"{report["vectors"]} {report.Errors()} {coded["blocks"]} {coded["block_errors"]} {coded["bit_errors"]}";
    }

    private string At(string name) => _folder.At(name);

    private byte[] Save(int length, bool isRandom = true)
    {
        byte[] file = new byte[length];
        new Random(1).NextBytes(isRandom ? file : []);
        File.WriteAllBytes(In, file);
        return file;
    }
}
