using BenchmarkDotNet.Attributes;

namespace Stream1Bit.Benchmarks;

/// <summary>Each stage of the paper's link, in time a vector, against the plain multiply-add channel product.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class StageBenchmarks
{
    private const int Vectors = SignalTile.Width;

    private readonly Workload _link = new(new() { Detectors = [DetectorKind.Ml, DetectorKind.Blmmse] });
    private readonly SignalTile _precoded = new(128);
    private readonly GaussianDither _dither = new(seed: 1, ditherDbm: 2);
    private readonly Precoder _precoder;
    private readonly uint[] _patterns = new uint[SignPatterns.Groups(128) * Vectors];

    public StageBenchmarks()
    {
        _precoder = new(_link.State.Model.Precoder);
        SignPatterns.Read(_link.Path.Transmitted.Rails, _patterns);
    }

    /// <summary>8,192 multiply-adds a vector with nothing else in the loop, so this measures the processor's own limit.</summary>
    [Benchmark(Baseline = true, OperationsPerInvoke = Vectors)]
    public void ChannelByMultiplyAdd() => _link.State.Channel!.Propagate(_link.Path.Transmitted, _link.Path.Received);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Source() => _link.Bits.Fill(0, _link.Indices);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Precode() => _precoder.Apply(_link.Path.Symbols(3), _precoded);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Dither() => _dither.Apply(_precoded);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Dac() => OneBitDac.Apply(_precoded);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Transmit() => ((LinearTransmitter)_link.State.Transmitter).Transmit(0, _link.Indices, _patterns);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Channel() => _link.State.Channel!.PropagateSigns(_patterns, _link.Path.Received.Rails);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Noise() => _link.State.Channel!.AddNoise(_link.Path.Received);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Ml() => _link.State.Detectors[0].Detect(_link.NextTile(), _link.Indices);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void Blmmse() => _link.State.Detectors[1].Detect(_link.NextTile(), _link.Indices);
}
