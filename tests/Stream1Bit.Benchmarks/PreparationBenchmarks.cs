using BenchmarkDotNet.Attributes;

namespace Stream1Bit.Benchmarks;

/// <summary>From a channel matrix to a detector that is ready.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class PreparationBenchmarks
{
    private readonly ComplexMatrix _channel = new ScattererChannel().Draw(16, 128, 1, 0);

    [Params(1, 2, 3)]
    public int Streams { get; set; }

    [Benchmark]
    public MlDetector Ml() => new(LinkModel.WithSvdPrecoder(_channel, Streams, Constellation.Qam16, 5, 2));
}
