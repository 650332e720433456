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
        Skip.If(OperatingSystem.IsWindows());
        File.CreateSymbolicLink(_folder.At("soft"), "in");
        File.CreateSymbolicLink(_folder.At("alias"), "sub");
        File.CreateSymbolicLink(_folder.At("dangling"), "new");
        ExternalTool.Run("ln", _folder.At("in"), _folder.At("hard"));
        AssertRefusedWithForce(outputs, cause);
    }

    [SkippableFact]
    public void The_call_that_macos_uses_sees_hard_links_and_fifos()
    {
        Skip.If(OperatingSystem.IsWindows());
        ExternalTool.Run("ln", _folder.At("in"), _folder.At("hard"));
        ExternalTool.Run("mkfifo", _folder.At("fifo"));
        FileStatus? Status(string name) => NativeFileStatus.OnUnix(_folder.At(name));
        using var opened = File.OpenHandle(_folder.At("in"));
        _folder.Put("other", [1]);
        Assert.Equal(Status("in"), Status("hard"));
        Assert.Equal(Status("in"), NativeFileStatus.OnUnix(opened));
        Assert.NotEqual(Status("in"), Status("other"));
        Assert.Equal([false, false, true, null], "in sub fifo absent".Split(' ').Select(name => Status(name)?.IsSpecial));
    }

    [Theory]
    [InlineData(@"\\.\pipe\samples", true)]
    [InlineData(@"\\?\PIPE\samples", true)]
    [InlineData(@"\\.\NUL", true)]
    [InlineData(@"\\.\C:\samples.cf32", false)]
    [InlineData(@"C:\pipe\samples.cf32", false)]
    public void Windows_pipes_and_devices_are_known_by_name(string path, bool isDevice) =>
        Assert.Equal(isDevice, NativeFileStatus.IsWindowsDevice(path));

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
