using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Stream1Bit;
using Stream1Bit.Cli;
using Stream1Bit.IO;
using Stream1Bit.Pipeline;

InterruptSignal.Unignore();
if (args is ["run" or "bridge" or "decode", ..])
{
    // The kernels compile on another core while the arguments are parsed.
    _ = Task.Run(() => Warmup.Compile([DetectorKind.Ml]));
}

long firstSignal = 0;
var stop = new CancellationTokenSource();
var finished = new ManualResetEventSlim();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, StopGently);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, StopGently);

// .NET installs no handler for a signal that is ignored, so nohup(1) still works.
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, StopGently);

// A terminal that has hung up refuses text, and the link must still drain.
Console.SetOut(TextOn(StandardStreams.Output, Console.IsOutputRedirected, mayLose: !Console.IsOutputRedirected) ?? Console.Out);
Console.SetError(TextOn(StandardStreams.Error, Console.IsErrorRedirected, mayLose: true) ?? Console.Error);
var terminal = new Terminal(Console.Out, Console.Error) { IsInteractive = !Console.IsOutputRedirected, OwnsProcess = true };
int exitCode = await CommandLine.RunAsync(args, terminal, stop.Token);
finished.Set();
return exitCode;

// Text is UTF-8, except on a Windows console, whose own writer knows its code page. The default encoding would throw on half a
// surrogate pair, which a quotation that was cut short can end in.
static StreamWriter? TextOn(int descriptor, bool isRedirected, bool mayLose) => OperatingSystem.IsWindows() && !isRedirected
    ? null
    : new(new StandardOutput(descriptor, mayLose), new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)) { AutoFlush = true };

// The first signal drains the link and closes its files. A second one ends the process, unless it comes so soon that it is
// the same request: timeout(1) signals its child and then the whole group.
void StopGently(PosixSignalContext signal)
{
    Interlocked.CompareExchange(ref firstSignal, Stopwatch.GetTimestamp(), 0);
    signal.Cancel = Stopwatch.GetElapsedTime(firstSignal).TotalSeconds < 0.5;
    stop.Cancel();

    // When a console window closes, Windows ends the process as soon as this returns, or else after five seconds.
    if (OperatingSystem.IsWindows() && signal.Signal != PosixSignal.SIGINT)
    {
        finished.Wait();
    }
}
