using System.Text.Json.Nodes;

namespace Stream1Bit.Tests;

public sealed class InfoAndConvertTests
{
    private static readonly string Answer = TestData.At("as-saved", "right-answer.cf32");

    [Fact]
    public async Task Info_reports_the_shape_and_level()
    {
        JsonNode report = await Tool.ReportAsync($"info {Answer} --channels 4 --sample-rate 2.4M");
        Assert.Equal(
            (4, 200, 2.4e6, "cf32_le"),
            (report.Count("channels"), report.Count("samples"), (double)report["sample_rate"]!, (string?)report["datatype"]));
        Assert.Null(report["center_frequency"]);
        Expect.Near(Math.Sqrt(2 * Arrays.Floats(Answer).Average(x => (double)x * x)), (double)report["rms"]!, 1e-12);
    }

    [Theory]
    [InlineData("a.sigmf-meta")]
    [InlineData("a.sigmf")]
    [InlineData("a.sigmf-collection")]
    [InlineData("a.wav")]
    [InlineData("a.npy")]
    public async Task Converting_there_and_back_loses_nothing(string name)
    {
        using var folder = new ScratchFolder();
        await Tool.ReportAsync($"convert {Answer} {folder.At(name)} --channels 4 --sample-rate 1M");
        await Tool.ReportAsync($"convert {folder.At(name)} {folder.At("back.cf32")}");
        Assert.Equal(File.ReadAllBytes(Answer), File.ReadAllBytes(folder.At("back.cf32")));
        Assert.Contains("also the input", (await Tool.RunAsync($"convert {folder.At(name)} {folder.At(name)} --force")).Err);
    }
}
