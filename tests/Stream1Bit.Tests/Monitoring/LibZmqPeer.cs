using System.Diagnostics;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>A real libzmq socket, in a process of its own. Skips the test where pyzmq is missing.</summary>
internal sealed class LibZmqPeer : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private static readonly Lazy<bool> IsInstalled = new(() =>
    {
        using Process probe = Process.Start(new ProcessStartInfo(Python, ["-c", "import zmq"]) { RedirectStandardError = true })!;
        probe.WaitForExit();
        return probe.ExitCode == 0;
    });

    private readonly Process _process;

    /// <summary>Takes the arguments of <c>libzmq_peer.py</c>, split at spaces.</summary>
    public LibZmqPeer(string arguments)
    {
        Skip.IfNot(File.Exists(Python) && IsInstalled.Value, "pyzmq is not installed.");
        string script = Path.Combine(TestData.RepositoryRoot, "tests", "Stream1Bit.Tests", "Monitoring", "libzmq_peer.py");
        _process = Process.Start(new ProcessStartInfo(Python, [script, .. arguments.Trim().Split(' ')])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        Assert.Equal("ready", _process.StandardOutput.ReadLine());
    }

    public void Send(params byte[][] parts) =>
        _process.StandardInput.WriteLine(string.Join(',', parts.Select(Convert.ToHexString)));

    public void SendZeros(int bytes) => _process.StandardInput.WriteLine($"{bytes}*");

    public async Task<byte[][]> ReceiveAsync() =>
        [.. (await _process.StandardOutput.ReadLineAsync().WaitAsync(Tool.Patience))!.Split(',').Select(Convert.FromHexString)];

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
