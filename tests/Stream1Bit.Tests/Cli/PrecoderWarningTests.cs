using System.Numerics;
using System.Runtime.CompilerServices;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests;

/// <summary>A precoder file that makes a bad link gets a warning with the cause, and a sound one gets none.</summary>
public sealed class PrecoderWarningTests : IDisposable
{
    private static readonly ComplexMatrix H = Channel(0), ZeroForcing = H.PseudoInverse(), Svd = Precoder.Svd(H, 3);

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Commands => ["run", "bridge", "decode", "sweep"];

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task A_plain_pseudoinverse_is_drowned_by_the_dither(string command)
    {
        // Each column's squared norm is about 1/(128 - 3).
        Assert.Matches(
            @"columns of norm 0\.0[89]\d*, which puts -7\.\d dBm on each antenna, and the dither of 2 dBm drowns it",
            (await RunAsync(command, [H], [ZeroForcing])).Err);
    }

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task One_precoder_suits_neither_random_channels_nor_a_stack(string command)
    {
        Assert.Contains("One precoder meets random channels", (await RunAsync(command, [], [Svd])).Err);
        Assert.Contains("One precoder meets 2 channels", (await RunAsync(command, [H, Channel(1)], [Svd], "--coherence 50")).Err);
    }

    [Fact]
    public async Task Either_remedy_ends_the_warning_and_the_errors_and_the_summary_states_the_scale()
    {
        Outcome plain = await RunAsync("run", [H], [ZeroForcing], "--json");
        Assert.InRange(plain.Json.Figure("ml", "ser"), 0.1, 1);
        ComplexMatrix scaled = ZeroForcing.Scale(1 / PrecoderCaveats.ColumnNorm([ZeroForcing]));
        foreach ((ComplexMatrix precoder, string flags) in new[] { (scaled, ""), (ZeroForcing, "--dither-dbm auto") })
        {
            Outcome mended = await RunAsync("run", [H], [precoder], flags + " --json");
            Assert.DoesNotContain("warning", mended.Err);
            Assert.InRange(mended.Json.Figure("ml", "ser"), 0, plain.Json.Figure("ml", "ser") / 10);
        }

        Assert.Contains("Precoder: columns of norm 1, used as given", (await RunAsync("run", [H], [scaled])).Out);
    }

    [Theory]
    [InlineData(1, "", null)]
    [InlineData(11.3, "", "is too weak beside it")]
    [InlineData(0.3, "", "drowns it")]
    [InlineData(1, "--dither-dbm 25", "drowns it. W is used as given: lower --dither-dbm")]
    [InlineData(0.01, "--dither-dbm -38", null)]
    [InlineData(0.01, "--dither-dbm off", null)]
    [InlineData(0.01, "--transmitter symbol-level", null)]
    public async Task The_scale_matters_only_beside_the_dither(double scale, string flags, string? expected)
    {
        string warnings = (await RunAsync("run", [H], [Svd.Scale(scale)], flags)).Err;
        Assert.Equal(expected is null, warnings is "");
        Assert.Contains(expected ?? "", warnings);
    }

    [Fact]
    public async Task One_weak_matrix_or_column_is_named_and_a_sweep_looks_at_every_point()
    {
        Assert.Contains("Precoder 1 of the stack has", (await RunAsync("run", [H, H], [Svd, Svd.Scale(0.1)])).Err);
        var uneven = new ComplexMatrix(128, 3, (n, k) => Svd[n, k] * (k == 2 ? 0.01 : 1));
        Assert.Contains("column 2 at 40 dB under", (await RunAsync("run", [H], [uneven])).Err);
        Assert.Contains("of 5 dBm drowns", (await RunAsync("sweep", [H], [ZeroForcing], "--dither-dbm off,-19,5")).Err);
    }

    [Fact]
    public async Task A_stack_needs_its_own_channels_and_one_precoder_may_meet_just_the_first()
    {
        ComplexMatrix[] channels = [H, Channel(1)], precoders = [Svd, Precoder.Svd(Channel(1), 3)];
        Assert.Contains("2 precoders meet random channels", (await RunAsync("run", [], precoders)).Err);
        Assert.Empty((await RunAsync("run", channels, precoders, "--coherence 50")).Err);
        Assert.Empty((await RunAsync("run", channels, [Svd], "--coherence inf")).Err);
    }

    public void Dispose() => _folder.Dispose();

    private static ComplexMatrix Channel(int index) => new RayleighChannel().Draw(3, 128, seed: 1, index);

    private async Task<Outcome> RunAsync(string command, ComplexMatrix[] channels, ComplexMatrix[] precoders, string flags = "")
    {
        string Fresh(string extension) => _folder.At(Guid.NewGuid() + extension);
        string Save(ComplexMatrix[] stack) => Arrays.SaveNpy<Complex>(
            Fresh(".npy"), [stack[0].Rows, stack[0].Columns], [.. stack.SelectMany(matrix => matrix.Entries.ToArray())]);
        string own = command switch
        {
            "bridge" => $"--udp 127.0.0.1:0,{Loopback.FreeAddress()["tcp://".Length..]}",
            "decode" => $"{Arrays.SaveFloats(Fresh(".cf32"), Enumerable.Repeat(1f, 600))} --seed 1",
            "sweep" => $"--out {Fresh("")} --draws 2",
            _ => "",
        };
        string channel = channels is [] ? "--rx 3" : $"--channel {Save(channels)} --axes stack,rx,tx";
        Outcome outcome = await Tool.RunAsync(FormattableStringFactory.Create(
            $"{command} {own} {channel} --precoder {Save(precoders)} --precoder-axes stack,tx,streams --vectors 2k {flags}"));
        Assert.True(outcome.ExitCode == 0, outcome.Err);
        return outcome;
    }
}
