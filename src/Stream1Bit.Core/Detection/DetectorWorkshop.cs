namespace Stream1Bit;

/// <summary>Makes, once each and only on demand, the parts that one channel's detectors share.</summary>
internal sealed class DetectorWorkshop(LinkModel model, LinkOptions options)
{
    public LinkModel Model => model;

    public LinkOptions Options => options;

    public MlDetector Ml => field ??= new(model, spareBytes: options.MemoryLimit - (long)options.DetectorBytes);

    public BussgangLinearization Linearization => field ??= new(model);

    public BlmmseDetector Blmmse => field ??= new(model, Linearization);
}
