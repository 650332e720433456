using System.ComponentModel;
using System.Diagnostics;

namespace Stream1Bit.Tests.IO;

/// <summary>Runs other people's programs, and skips the test where they are missing.</summary>
internal static class ExternalTool
{
    private static readonly Lazy<string?> PythonWithNumpy =
        new(() => Array.Find(["python3", "/usr/bin/python3"], python => TryRun(python, "-c", "import numpy")?.ExitCode == 0));

    public static string Run(string program, params string[] arguments)
    {
        (int ExitCode, string Output)? result = TryRun(program, arguments);
        Skip.If(result is null, $"{program} is not installed.");
        Assert.True(result.Value.ExitCode == 0, result.Value.Output);
        return result.Value.Output.Trim();
    }

    public static string Numpy(string script, params string[] arguments)
    {
        Skip.If(PythonWithNumpy.Value is null, "NumPy is not installed.");
        return Run(PythonWithNumpy.Value, ["-c", "import sys, numpy as np\n" + script, .. arguments]);
    }

    private static (int ExitCode, string Output)? TryRun(string program, params string[] arguments)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
            using Process process = Process.Start(start)!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, process.ExitCode == 0 ? output : errors.Result);
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}
