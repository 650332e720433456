using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>
/// The link itself: takes a frame through every stage, a cache-sized tile at a time.
/// Live runs, decoding and sweeps all go through here. Each thread has its own.
/// </summary>
internal sealed class FrameProcessor(LinkOptions options, IStageClock clock)
{
    private readonly SignalPath _path = new(options, clock);
    private readonly BitSource _bits = new(options.Seed, options.Streams, options.Modulation);
    private readonly SignalTile _estimates = new(options.Streams);
    private readonly Preamble? _preamble = options.Pilots > 0 ? new(options) : null;

    private CarrierTracker Tracker => field ??= new(options);

    /// <summary>
    /// The one step that must see frames in order, so one processor does it for all before they are shared out.
    /// </summary>
    public void TrackCarrier(Frame frame)
    {
        frame.Carrier = null;
        if (frame.IsData && frame.State.Carrier is { } start)
        {
            FillLabels(frame);
            Acquire(frame, 0, Math.Min(SignalTile.Width, frame.Count));
            frame.Carrier = Tracker.Follow(frame.State, start, _path.Received);
        }
    }

    public void Process(Frame frame)
    {
        FillLabels(frame);
        frame.Totals = default;
        for (int first = 0; first < frame.Count; first += SignalTile.Width)
        {
            Checkpoints.Reach();
            int count = Math.Min(SignalTile.Width, frame.Count - first);
            frame.Totals += Acquire(frame, first, count);
            KeepSamples(frame, first, count);
            if (frame.IsData)
            {
                frame.Carrier?.Remove(_path.Received);
                Decide(frame, first, count);
                clock.Lap(Stage.Detect);
            }
        }

        CountErrors(frame);
        clock.Lap(Stage.Count);
    }

    private void FillLabels(Frame frame)
    {
        if (frame.Part == BlockPart.Precoded)
        {
            _preamble!.WriteLabels(frame.BlockStart, (int)(frame.Position - frame.BlockStart) - options.Pilots, frame.SentBuffer);
        }
        else if (frame.IsData && frame.Input == FrameInput.SeededLabels)
        {
            _bits.Fill(frame.Position, frame.SentBuffer);
        }

        clock.Lap(Stage.Source);
    }

    /// <summary>Brings one tile to the ADC's output, from the recording or through the emulated link.</summary>
    private FrameTotals Acquire(Frame frame, int first, int count)
    {
        int invalid = 0;
        if (frame.IsRecorded)
        {
            _path.Received.Load(frame.Position + first, frame.Slice(frame.ReceivedBuffer, first, count));
            invalid = _path.Received.BlankUnusableVectors();
            clock.Lap(Stage.Source);
        }
        else
        {
            Transmit(frame, first, count);
            if (frame.Has(FrameContents.Transmitted))
            {
                _path.Transmitted.Store(frame.Slice(frame.TransmittedBuffer, first, count));
                clock.Lap(Stage.Sinks);
            }

            _path.Propagate(frame.State.Channel!);
        }

        int clipped = _path.Digitize(frame.Part == BlockPart.Pilots ? frame.State.PilotAdc : frame.State.Adc);
        invalid += options.TransmitStages.Count + options.ReceiveStages.Count > 0 ? _path.Received.BlankUnusableVectors() : 0;
        return new(clipped, invalid, 0, 0);
    }

    private void Transmit(Frame frame, int first, int count)
    {
        long position = frame.Position + first;
        if (frame.Part == BlockPart.Pilots)
        {
            _path.Transmitted.MoveTo(position, count);
            _preamble!.WritePilots((int)(position - frame.BlockStart), _path.Transmitted);
            clock.Lap(Stage.Source);
        }
        else if (frame.IsData && frame.Input == FrameInput.Symbols)
        {
            _path.Symbols.Load(position, frame.Slice(frame.SymbolsBuffer, first, count));
            _path.TransmitSymbols(frame.State);
        }
        else
        {
            _path.Transmit(frame.State, position, frame.Slice(frame.SentBuffer, first, count));
        }
    }

    private void KeepSamples(Frame frame, int first, int count)
    {
        if (frame.Has(FrameContents.Received))
        {
            _path.Received.Store(frame.Slice(frame.ReceivedBuffer, first, count));
            clock.Lap(Stage.Sinks);
        }
    }

    private void Decide(Frame frame, int first, int count)
    {
        ChannelState state = frame.State;
        if (frame.Has(FrameContents.Estimates) || frame.Input == FrameInput.Symbols)
        {
            state.Linear.Estimate(_path.Received, _estimates);
            _estimates.Store(frame.Slice(frame.EstimatesBuffer, first, count));
        }

        for (int i = 0; i < state.Detectors.Length && frame.Input != FrameInput.Symbols; i++)
        {
            IDetector detector = frame.IsDegraded ? state.Linear : state.Detectors[i];
            detector.Detect(_path.Received, frame.Slice(frame.DecidedBuffer(i), first, count));
            if (i == 0 && frame.Has(FrameContents.Llrs))
            {
                ISoftDetector soft = detector as ISoftDetector
                    ?? throw new InvalidInputException(
                        $"The detector '{options.Detectors[0]}' has no soft output. Put ml or blmmse first.");
                soft.ComputeLlrs(_path.Received, Frame.LlrClip, frame.Slice(frame.LlrsBuffer, first, count));
            }
        }
    }

    private static void CountErrors(Frame frame)
    {
        for (int i = 0; i < frame.Errors.Length; i++)
        {
            frame.Errors[i].Clear();
            if (!frame.Sent.IsEmpty)
            {
                frame.Errors[i].Count(frame.Sent, frame.DecidedBy(i));
            }
        }

        if (frame.IsData && frame.Input == FrameInput.Symbols)
        {
            double distance = TensorPrimitives.Distance(frame.SymbolsBuffer, frame.EstimatesBuffer);
            frame.Totals += new FrameTotals(0, 0, TensorPrimitives.SumOfSquares(frame.SymbolsBuffer), distance * distance);
        }
    }
}
