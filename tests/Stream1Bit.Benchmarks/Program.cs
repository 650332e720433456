using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using Stream1Bit.Benchmarks;

if (args is ["--pruning"])
{
    Pruning.Print();
    return;
}

// Each kernel's steady state comes within microseconds, so short iterations in this process are enough.
Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithWarmupCount(3).WithIterationCount(10).WithIterationTime(TimeInterval.FromMilliseconds(100));
BenchmarkSwitcher.FromAssembly(typeof(Pruning).Assembly).Run(args, DefaultConfig.Instance.AddJob(job));
