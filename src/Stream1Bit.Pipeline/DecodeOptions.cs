namespace Stream1Bit.Pipeline;

/// <summary>How a link reads recorded samples.</summary>
public sealed record DecodeOptions
{
    /// <summary>G, where the samples are G y. Null estimates it from the received power.</summary>
    public double? Gain { get; init; } = 1;

    /// <summary>The labels that were sent, by position in the stream.</summary>
    public ILabelSource? Reference { get; init; }

    /// <summary>
    /// Whether <see cref="LinkOptions.Seed"/> is the transmitter's, so that the dither and, failing a
    /// <see cref="Reference"/>, the data can be regenerated from it.
    /// </summary>
    public bool KnowsSeed { get; init; }

    /// <summary>The vectors to pass over at the start.</summary>
    public long Skip { get; init; }

    /// <summary>
    /// The samples' pulses, if there are several samples a symbol. A front end then finds their timing and removes DC and IQ
    /// imbalance. With pilots it also finds the carrier, and a <see cref="Reference"/> goes by the transmitter's positions.
    /// </summary>
    public Waveform? Waveform { get; init; }

    /// <summary>
    /// How far the signal lies above the middle of the samples' band, which needs a <see cref="Waveform"/>. With pilots it only
    /// picks one of several signals, to within half the symbol rate, and null takes the one nearest to the middle.
    /// </summary>
    public double? OffsetHz { get; init; }

    /// <summary>The channels as a recording stored them, in place of the ones that the options describe.</summary>
    internal IChannelTimeline? Timeline { get; init; }

    /// <summary>Whether the data came from the seed. A payload or an IQ source does not.</summary>
    internal bool HasSeededData { get; init; } = true;

    internal TxPayload Payload =>
        Reference is not null ? TxPayload.GivenSymbols : KnowsSeed && HasSeededData ? TxPayload.SeededSymbols : TxPayload.Unknown;

    /// <summary>
    /// Routes a recorded frame and fills in its reference, which is indexed by <paramref name="sourcePosition"/>.
    /// </summary>
    internal void Assign(Frame frame, long sourcePosition)
    {
        frame.Route = Route.For(frame.Placement, Payload, Origin.Recorded);
        if (frame.IsData && Reference is { } indices && Read(indices, sourcePosition, frame) is var found && found < frame.Count)
        {
            throw new InvalidInputException(
                Text.Of($"The reference ends at vector {sourcePosition + found}, before the samples do."));
        }
    }

    internal void Validate(LinkOptions link, IqStreamInfo source)
    {
        Require.That(
            source.Channels == link.Rx,
            $"The samples have {source.Channels} channels, but the link has {link.Rx} receive antennas.");
        Require.InRange("--gain", Gain ?? 1, 1e-30, 1e30);
        Waveform?.Validate();
        Require.That(OffsetHz is null || Waveform is not null, $"--offset-hz needs --symbol-rate.");
        Require.That(
            OffsetHz is null || Math.Abs(OffsetHz.Value) <= Waveform!.SampleRate / 2,
            $"--offset-hz is {OffsetHz}, but the band of the samples ends {Waveform?.SampleRate / 2} Hz from its middle.");
        Require.That(
            Waveform is null || FrontEnd.MemoryBytes(Waveform, link.Rx) <= Math.Clamp(link.MemoryLimit, 256 << 20, int.MaxValue),
            $"{link.Rx} antennas at {Waveform?.Ratio:G3} samples a symbol need too much memory. Resample to fewer.");
        Require.That(
            !link.Adapts || Timeline is not null,
            $"An adapting link does not send its modes, so it decodes only from its own recording, with the tables.");
        Require.That(
            link.Fade is null || (Timeline is not null && Gain is not null),
            $"A fade is undone only in a recording of it, with its tables and its gain.");
        Require.That(Skip >= 0, $"--skip is {Skip}, but must be 0 or more.");
        Require.That(
            KnowsSeed || !link.Detectors.Contains(DetectorKind.SharedDither),
            $"shared-dither needs the transmitter's seed, and this recording has none. Give --seed, or use --detector ml.");
        Require.That(
            !link.AutoDither || Timeline is not null || (KnowsSeed && link.Pilots == 0),
            $"--dither-dbm auto cannot tell what power this capture was sent with. Give the number.");
    }

    private static int Read(ILabelSource indices, long index, Frame frame) => indices is IWideSymbolSource wide
        ? wide.Read(index, frame.Placement.Mcs.Streams, frame.Buffers.Sent)
        : indices.Read(index, frame.Buffers.Sent);
}
