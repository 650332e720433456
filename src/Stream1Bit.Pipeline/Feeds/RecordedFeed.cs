using System.Numerics.Tensors;

namespace Stream1Bit.Pipeline;

/// <summary>Frames from recorded samples whose channels are known.</summary>
internal sealed class RecordedFeed(
    SampleReader reader,
    LinkOptions options,
    DecodeOptions decode,
    ChannelCache channels,
    Ledger ledger,
    Action<string>? warn) : IFrameFeed
{
    /// <summary>The received power is measured over this many floats: to 0.2% for the paper's link.</summary>
    private const int GainFloats = 1 << 20;

    private readonly IChannelTimeline _timeline = decode.Timeline ?? new PeriodicTimeline(options);
    private readonly FitMonitor _monitor = new(options, warn);
    private ChannelBlock _block;
    private double? _gain = decode.Gain;

    /// <summary>Fills in a frame's reference, which is indexed by <paramref name="sourcePosition"/>.</summary>
    public static void Label(Frame frame, DecodeOptions decode, long sourcePosition)
    {
        (frame.IsRecorded, frame.Input) = (true, decode.Input);
        if (frame.IsData && decode.Reference?.Read(sourcePosition, frame.SentBuffer) is { } found && found < frame.Count)
        {
            throw new InvalidInputException(
                Text.Of($"The reference ends at vector {sourcePosition + found}, before the samples do."));
        }
    }

    public FeedResult Read(Frame frame, long mostVectors, int frameSize, CancellationToken stopping)
    {
        if (!reader.Fill(1, stopping))
        {
            return FeedResult.End;
        }

        _block = _timeline.At(reader.Position);
        _gain ??= EstimateGain(stopping);
        bool tracked = options.Cfo != 0;
        long available = Math.Min(mostVectors, _block.End - reader.Position);
        BlockLayout.Place(frame, options, _block.Start, reader.Position, available, frameSize, tracked);

        // A live source is decoded as it comes, but a tracking interval must be whole to be the same every time.
        frame.Count = reader.IsLive && !tracked ? Math.Min(frame.Count, reader.Available) : frame.Count;
        frame.Count = reader.Read(frame.ReceivedBuffer, _gain.Value, stopping);
        frame.ChannelIndex = _block.Index;
        Label(frame, decode, frame.Position);
        ledger.NoteReception(new(reader.Lost, _gain, IsLocked: null));
        return FeedResult.Frame;
    }

    public void Attach(Frame frame, CancellationToken stopping) => frame.State = channels.Get(_timeline, _block, stopping);

    public void Review(Frame frame) => _monitor.Review(frame, _gain!.Value);

    public void Complete() => _monitor.Complete();

    private double EstimateGain(CancellationToken stopping)
    {
        int stride = 2 * options.Rx, wanted = (int)Math.Min(GainFloats / stride, _block.End - reader.Position);
        reader.Fill(wanted, stopping);
        (double energy, int count) = (0, 0);

        // At a scale that --gain allows, the squares can leave the range of a float.
        Span<double> wide = new double[stride];
        long firstData = Math.Max(0, _block.Start + Preamble.LengthFor(options) - reader.Position);
        for (long vector = firstData; vector < Math.Min(wanted, reader.Available); vector++)
        {
            TensorPrimitives.ConvertChecked(reader.Window.Slice((int)vector * stride, stride), wide);
            double one = TensorPrimitives.SumOfSquares<double>(wide);
            (energy, count) = double.IsFinite(one) ? (energy + one, count + 1) : (energy, count);
        }

        Require.That(
            energy > 0,
            $"The first samples are all zero or NaN, so the gain cannot be estimated. Give --gain, or --skip past them.");
        return Math.Sqrt(energy / count / MeanResponse.ReceivedEnergy(channels.Get(_timeline, _block, stopping).Believed));
    }
}
