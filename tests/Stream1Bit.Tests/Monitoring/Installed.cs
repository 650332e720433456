using System.Diagnostics;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>Finds other people's programs, and skips the test where they are missing.</summary>
internal static class Installed
{
    private static readonly Lazy<string?> PythonWithGnuRadio =
        new(() => new[] { "/usr/bin/python3", OnPath("python3") }.Where(File.Exists).FirstOrDefault(HasGnuRadio));

    public static string Program(string name) => OnPath(name) ?? throw new SkipException($"{name} is not installed.");

    /// <summary>Starts a script, named from the repository's root, that runs until the result is disposed.</summary>
    public static IDisposable Flowgraph(string script, params string[] arguments)
    {
        string python = PythonWithGnuRadio.Value ?? throw new SkipException("GNU Radio is not installed.");
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(root.FullName, script)))
        {
            root = root.Parent ?? throw new FileNotFoundException(script);
        }

        Process process = Process.Start(python, [Path.Combine(root.FullName, script), .. arguments]);
        return System.Reactive.Disposables.Disposable.Create(() =>
        {
            process.Kill();
            process.Dispose();
        });
    }

    private static string? OnPath(string name) => Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    private static bool HasGnuRadio(string? python)
    {
        var start = new ProcessStartInfo(python!, ["-c", "import gnuradio.zeromq"]) { RedirectStandardError = true };
        using Process probe = Process.Start(start)!;
        probe.WaitForExit();
        return probe.ExitCode == 0;
    }
}
