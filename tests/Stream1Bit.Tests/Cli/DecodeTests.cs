using System.Numerics;
using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

/// <summary>Decoding someone else's capture: the golden three-stream one, as headerless float32.</summary>
public sealed class DecodeTests : IDisposable
{
    private static readonly string Channel = In("channel.npy"), Sent = In("sent.npy"), Capture = In("rx.sigmf-meta");
    private static readonly float[] Samples = Arrays.Floats(In("rx.sigmf-data"));

    private readonly ScratchFolder _folder = new();

    [Fact]
    public async Task Without_a_reference_error_figures_are_null()
    {
        JsonNode report = await Tool.ReportAsync($"decode {Capture} --channel {Channel}");
        Assert.Equal(4000, report.Count("vectors"));
        Assert.All(
            ["symbol_errors", "ser", "bit_errors", "ber", "ber_ci95"], key => Assert.Null(report["detectors"]!["ml"]![key]));
        Assert.Null(report["link"]!["seed"]);
    }

    [Fact]
    public async Task Bits_and_llrs_agree_with_the_labels()
    {
        await Tool.ReportAsync(
            $"decode {Capture} --channel {Channel} --skip 1 --bits-out {At("bits")} --llr-out {At("aff3ct.npy")}");
        await Tool.ReportAsync($"decode {Capture} --channel {Channel} --skip 1 --llr-out {At("sionna.npy")} --llr-sign sionna");

        int[] bits =
        [
            .. Arrays.Npy<byte>(In("ml.npy")).Skip(3)
                .SelectMany(index => new[] { index >> 3, index >> 2 & 1, index >> 1 & 1, index & 1 }),
        ];
        IEnumerable<byte> packed = bits.Chunk(8).Select(octet => (byte)octet.Select((bit, i) => bit << (7 - i)).Sum());
        Assert.Equal(packed, File.ReadAllBytes(At("bits")));
        Assert.Equal(bits, Arrays.Npy<float>(At("aff3ct.npy")).Select(llr => llr < 0 ? 1 : 0));
        Assert.Equal(Arrays.Npy<float>(At("aff3ct.npy")), Arrays.Npy<float>(At("sionna.npy")).Select(llr => -llr));
    }

    [Fact]
    public async Task The_gain_of_integer_samples_is_estimated()
    {
        await Tool.ReportAsync($"convert {Save(Samples.Select(x => x * 0.004f))} {At("rx.cs16")}");
        JsonNode report = await Tool.ReportAsync($"decode {At("rx.cs16")} --channel {Channel} --reference {Sent}");

        // A vector's energy varies by under half its mean, in each of two samples of 4,000; the amplitude by half that.
        Expect.Near(0.004, (double)report["gain"]!, Expect.Sigmas * 0.004 * 0.25 * Math.Sqrt(2.0 / 4000));
        Assert.InRange(report.Figure("ml", "ser"), 0, 1e-3);
    }

    [Theory]
    [InlineData(1e20f)]
    [InlineData(1e-25f)]
    public async Task The_gain_is_estimated_where_squares_leave_the_range_of_a_float(float scale)
    {
        JsonNode plain = await Tool.ReportAsync($"decode {Capture} --channel {Channel} --gain auto");
        string capture = Save(Samples.Select(x => x * scale));
        JsonNode scaled = await Tool.ReportAsync($"decode {capture} --channel {Channel} --gain auto");
        Expect.Near((double)plain["gain"]!, (double)scaled["gain"]! / scale, 1e-6);
    }

    [Fact]
    public async Task An_empty_capture_gets_a_warning() =>
        Assert.Contains("holds no samples", (await Tool.RunAsync($"decode {Save([])} --channel {Channel}")).Err);

    [Theory]
    [InlineData("gain", "--gain")]
    [InlineData("order", "antenna order is reversed")]
    [InlineData("conjugate", "I and Q")]
    [InlineData("dither", "--dither-dbm")]
    [InlineData("snr", "--snr-db 5")]
    [InlineData("channel", "wrong channel")]
    public async Task A_bad_fit_gets_a_warning_that_names_its_cause(string mistake, string cause)
    {
        string capture = Save(mistake switch
        {
            "gain" => Samples.Select(x => x * 3),
            "order" => Samples.Chunk(32).SelectMany(vector => vector.Chunk(2).Reverse().SelectMany(pair => pair)),
            "conjugate" => Samples.Chunk(2).SelectMany(pair => pair.Reverse()),
            _ => Samples,
        });
        string channel = mistake == "channel"
            ? Arrays.SaveNpy(At("h.npy"), [128], new ScattererChannel().Draw(16, 128, 5, 0).Entries.ToArray())
            : Channel;
        int ditherDbm = mistake == "dither" ? 14 : 2, snrDb = mistake == "snr" ? 15 : 5;
        Outcome outcome = await Tool.RunAsync($"decode {capture} --channel {channel} --dither-dbm {ditherDbm} --snr-db {snrDb}");
        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("fit the model badly", outcome.Err);
        Assert.Contains(cause, outcome.Err);
    }

    [Fact]
    public async Task Samples_that_are_not_finite_are_counted()
    {
        string capture = Save(
            Samples.Select((x, i) => i switch { 5 => float.NaN, 4000 => float.NegativeInfinity, 9000 => 1e30f, _ => x }));
        Outcome outcome = await Tool.RunAsync($"decode {capture} --channel {Channel} --json");
        Assert.Equal((4000, 3), (outcome.Json.Count("vectors"), outcome.Json.Count("invalid_vectors")));
        Assert.Contains("NaN", outcome.Err);
    }

    [Fact]
    public async Task The_reference_skips_with_lost_samples_from_any_origin()
    {
        Arrays.SaveFloats(At("gap.sigmf-data"), [.. Samples[..(1000 * 32)], .. Samples[(1500 * 32)..]]);
        File.WriteAllText(At("gap.sigmf-meta"), """
            { "global": { "core:datatype": "cf32_le", "core:num_channels": 16 }, "captures": [
              { "core:sample_start": 0, "core:global_index": 70000000000 },
              { "core:sample_start": 1000, "core:global_index": 70000001500 } ] }
            """);
        JsonNode report = await Tool.ReportAsync($"decode {At("gap.sigmf-meta")} --channel {Channel} --reference {In("ml.npy")}");
        Assert.Equal(
            (3500, 500, 0.0),
            (report.Count("vectors"), report.Count("lost_vectors"), report.Figure("ml", "symbol_errors")));
    }

    [Fact]
    public async Task A_loop_repeats_the_capture_and_its_reference()
    {
        JsonNode report = await Tool.ReportAsync(
            $"decode {Capture} --channel {Channel} --reference {Sent} --loop --vectors 12k --rate file");
        Assert.Equal(
            (12_000, 9.0, 1e6),
            (report.Count("vectors"), report.Figure("ml", "symbol_errors"), (double)report["target_rate"]!));
    }

    [Fact]
    public async Task A_reference_from_elsewhere_is_reported_as_out_of_step() =>
        Assert.Contains("out of step", (await Tool.RunAsync($"decode {Capture} --channel {Channel} --seed 3")).Err);

    [Theory]
    [InlineData("nan", "NaN")]
    [InlineData("channel shape", "16 channels")]
    [InlineData("precoder shape", "precoder's shape")]
    [InlineData("silent stream", "column 0 is all zero")]
    [InlineData("reference columns", "shape")]
    [InlineData("reference rows", "reference has 10 vectors")]
    [InlineData("missing", "absent.npy")]
    [InlineData("no channel", "--channel")]
    [InlineData("no seed", "seed")]
    public async Task Bad_input_is_refused_with_its_cause_and_nothing_is_written(string mistake, string cause)
    {
        string Matrix(int rows, int columns, Complex fill) =>
            Arrays.SaveNpy(At("m.npy"), [columns], Enumerable.Repeat(fill, rows * columns).ToArray());
        (string first, string second, string flag, string value) = mistake switch
        {
            "nan" => ("--channel", Matrix(16, 128, double.NaN), "--streams", "3"),
            "channel shape" => ("--channel", Matrix(8, 128, 1), "--streams", "3"),
            "precoder shape" => ("--channel", Channel, "--precoder", Matrix(64, 3, 1)),
            "silent stream" => ("--channel", Channel, "--precoder", Matrix(128, 3, 0)),
            "reference columns" => ("--channel", Channel, "--reference", Arrays.SaveNpy(At("r.npy"), [2], new byte[8000])),
            "reference rows" => ("--channel", Channel, "--reference", Arrays.SaveNpy(At("r.npy"), [3], new byte[30])),
            "missing" => ("--channel", At("absent.npy"), "--streams", "3"),
            "no channel" => ("--snr-db", "5", "--streams", "3"),
            _ => ("--channel", Channel, "--detector", "shared-dither"),
        };
        Outcome outcome = await Tool.RunAsync($"decode {Capture} {first} {second} {flag} {value} --symbols-out {At("out.npy")}");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(cause, outcome.Err);
        Assert.False(File.Exists(At("out.npy")));
    }

    [Fact]
    public async Task An_input_is_never_overwritten()
    {
        File.Copy(Sent, At("sent.npy"));
        Outcome outcome = await Tool.RunAsync(
            $"decode {Capture} --channel {Channel} --reference {At("sent.npy")} --symbols-out {At("sent.npy")} --force");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Equal(File.ReadAllBytes(Sent), File.ReadAllBytes(At("sent.npy")));
    }

    public void Dispose() => _folder.Dispose();

    private static string In(string name) => TestData.At("golden", "captures", "k3", name);

    private string At(string name) => _folder.At(name);

    private string Save(IEnumerable<float> samples) => Arrays.SaveFloats(At("rx.cf32"), samples);
}
