using System.Runtime.CompilerServices;
using Stream1Bit.Tests.Monitoring;

namespace Stream1Bit.Tests;

public sealed class UndecodableOutputTests
{
    [Theory]
    [InlineData("--adapt ZMQ", "--zmq-out: an adapting link does not send its modes")]
    [InlineData("--code-rate auto ZMQ", "--zmq-out: an adapting link")]
    [InlineData("--adapt --record {0}.wav", "the WAV file by itself: an adapting link")]
    [InlineData("--fade {1} --record {0} --record-wav", "the WAV file by itself: the receiver cannot know the fade")]
    [InlineData("--fade {1} ZMQ", "--zmq-out: the receiver cannot know the fade")]
    [InlineData("--rate 1k --on-overload drop ZMQ", "--zmq-out after a dropped frame")]
    [InlineData("--adapt --streams 1 --modulation qpsk --llr-out {0}.npy", "the code blocks in --llr-out")]
    [InlineData("--rate 1k --on-overload drop --zmq-header ZMQ", null)]
    [InlineData("--fade {1} --pilots 64 ZMQ", null)]
    [InlineData("--code-rate 0.5 ZMQ", null)]
    [InlineData("--adapt --record {0}", null)]
    public async Task An_output_that_nothing_could_decode_gets_a_warning(string flags, string? expected)
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder.At("fade.csv"), "time,attenuation_db\n0,0\n1,10\n");
        string words =
            flags.Replace("ZMQ", $"--zmq-out {Loopback.FreeAddress()} --zmq-pattern pub-sub", StringComparison.Ordinal);
        Outcome outcome = await Tool.RunAsync(FormattableStringFactory.Create(
            "run --tx 16 --rx 4 --detector blmmse --vectors 100 " + words, folder.At("out"), folder.At("fade.csv")));

        Assert.Equal(0, outcome.ExitCode);
        Assert.Equal(expected is not null, outcome.Err.Contains("Nothing can", StringComparison.Ordinal));
        Assert.Contains(expected is null ? "" : "warning: Nothing can decode " + expected, outcome.Err);
    }
}
