namespace Stream1Bit;

/// <summary>Makes, once each and only on demand, the parts that one channel's detectors share.</summary>
/// <param name="model">The channel.</param>
/// <param name="settings">The link.</param>
/// <param name="spareBytes">What is left of the memory limit once all the detectors are ready.</param>
internal sealed class DetectorContext(LinkModel model, DetectorSettings settings, long spareBytes)
{
    public LinkModel Model => model;

    public DetectorSettings Settings => settings;

    public MlDetector Ml => field ??= new(model, spareBytes);

    public BussgangLinearization Linearization => field ??= new(model);

    public BlmmseDetector Blmmse => field ??= new(model, Linearization);

    /// <summary>The linear detector that fits the transmitter.</summary>
    public LinearDetector Linear =>
        field ??= settings.Transmitter == TransmitterKind.SymbolLevel ? Projection.For(model, settings) : Blmmse.Linear;
}
