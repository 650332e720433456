using BenchmarkDotNet.Attributes;

namespace Stream1Bit.Benchmarks;

/// <summary>Each detector on the paper's link, in time a vector, against exact ML.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class DetectorBenchmarks
{
    private const int Vectors = SignalTile.Width;

    private readonly Workload _link =
        new(new() { Detectors = [DetectorKind.Ml, DetectorKind.SharedDither, DetectorKind.NearMl, DetectorKind.MlExhaustive] });
    private readonly float[] _llrs = new float[Vectors * 12];

    [Benchmark(Baseline = true, OperationsPerInvoke = Vectors)]
    public void Ml() => Detect(0);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void MlLlrs() => ((ISoftDetector)_link.State.Detectors[0]).ComputeLlrs(_link.NextTile(), Frame.LlrClip, _llrs);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void SharedDither() => Detect(1);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void NearMl() => Detect(2);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void MlExhaustive() => Detect(3);

    private void Detect(int detector) => _link.State.Detectors[detector].Detect(_link.NextTile(), _link.Indices);
}
