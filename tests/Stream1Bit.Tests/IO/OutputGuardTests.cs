using Stream1Bit.IO;
using static Stream1Bit.Tests.IO.IqFiles;

namespace Stream1Bit.Tests.IO;

public sealed class OutputGuardTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public OutputGuardTests()
    {
        _folder.Put("in", [1]);
        Directory.CreateDirectory(_folder.At("sub"));
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("in", "also the input")]
    [InlineData("sub/../in", "also the input")]
    [InlineData("new sub/../new", "also the output")]
    [InlineData("sub", "is a folder")]
    [InlineData("absent/new", "does not exist")]
    public void Force_does_not_allow(string outputs, string cause) => AssertRefusedWithForce(outputs, cause);

    [SkippableTheory]
    [InlineData("soft", "also the input")]
    [InlineData("hard", "also the input")]
    [InlineData("sub/new alias/new", "also the output")]
    [InlineData("dangling new", "also the output")]
    public void Links_do_not_hide_a_clash(string outputs, string cause)
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        File.CreateSymbolicLink(_folder.At("soft"), "in");
        File.CreateSymbolicLink(_folder.At("alias"), "sub");
        File.CreateSymbolicLink(_folder.At("dangling"), "new");
        ExternalTool.Run("ln", _folder.At("in"), _folder.At("hard"));
        AssertRefusedWithForce(outputs, cause);
    }

    [Fact]
    public void Either_file_of_a_recording_needs_force()
    {
        _folder.Put("a.sigmf-data", new byte[10_000]);
        AssertRefused("--force", () => Write(_folder.At("a.sigmf-meta"), RightAnswer));
        Assert.Equal(RightAnswer, Read(Write(_folder.At("a.sigmf-meta"), RightAnswer, new() { Overwrite = true })).Samples);
    }

    [SkippableFact]
    public void Devices_are_fine()
    {
        Skip.If(OperatingSystem.IsWindows());
        Assert.Null(Record.Exception(() => OutputGuard.Check(["/dev/null", "/dev/null", "-"], ["-"], overwrite: false)));
    }

    private void AssertRefusedWithForce(string outputs, string cause)
    {
        void Check() => OutputGuard.Check(outputs.Split(' ').Select(_folder.At), [_folder.At("in")], overwrite: true);
        Assert.Contains(cause, Assert.Throws<InvalidInputException>(Check).Message, StringComparison.Ordinal);
    }
}
