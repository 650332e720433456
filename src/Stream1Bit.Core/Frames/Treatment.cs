using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What the receiver does with a frame's samples.</summary>
internal class Treatment
{
    /// <summary>A preamble was read when its channel was prepared.</summary>
    public static Treatment None { get; } = new();

    /// <summary>Every detector decides the labels, and their errors are counted.</summary>
    public static Treatment Detect { get; } = new Detection();

    /// <summary>BLMMSE estimates a signal, and its error is measured.</summary>
    public static Treatment Estimate { get; } = new Estimation();

    public virtual bool Decides => false;

    /// <summary>What it can keep for the sinks.</summary>
    public virtual FrameContents Gives => FrameContents.None;

    /// <summary>Takes the path's received tile.</summary>
    public virtual void Take(FrameTile tile, SignalPath path)
    {
    }

    /// <summary>Follows the frame's last tile.</summary>
    public virtual void Finish(Frame frame)
    {
    }

    private static void KeepEstimates(FrameTile tile, SignalPath path)
    {
        SignalTile estimates = path.Symbols(tile.Frame.Placement.Mode.Streams);
        tile.Frame.State.Linear.Estimate(path.Received, estimates);
        estimates.Store(tile.Of(tile.Frame.Buffers.Estimates));
    }

    private sealed class Detection : Treatment
    {
        public override bool Decides => true;

        public override FrameContents Gives => FrameContents.Estimates | FrameContents.Llrs;

        public override void Take(FrameTile tile, SignalPath path)
        {
            Frame frame = tile.Frame;
            IDetector[] detectors = frame.IsDegraded ? frame.State.StandIns : frame.State.Detectors;
            for (int i = 0; i < detectors.Length; i++)
            {
                detectors[i].Detect(path.Received, tile.Of(frame.Buffers.Decided(i)));
            }

            if (frame.Route.Keeps(FrameContents.Estimates))
            {
                KeepEstimates(tile, path);
            }

            if (frame.Route.Keeps(FrameContents.Llrs))
            {
                ISoftDetector soft = detectors[0] as ISoftDetector ?? throw new InvalidInputException(
                    $"The detector '{frame.State.Options.Detectors[0]}' has no soft output. Put ml or blmmse first.");
                soft.ComputeLlrs(path.Received, Frame.LlrClip, tile.Of(frame.Buffers.Llrs));
            }

            Profile.Lap(Stage.Detect);
        }

        public override void Finish(Frame frame)
        {
            for (int i = 0; i < frame.Results.Errors.Length && !frame.Sent.IsEmpty; i++)
            {
                frame.Results.Errors[i].Count(frame.Sent, frame.DecidedBy(i));
            }
        }
    }

    private sealed class Estimation : Treatment
    {
        public override FrameContents Gives => FrameContents.Estimates;

        public override void Take(FrameTile tile, SignalPath path)
        {
            KeepEstimates(tile, path);
            Profile.Lap(Stage.Detect);
        }

        public override void Finish(Frame frame)
        {
            double distance = TensorPrimitives.Distance(frame.Buffers.Symbols, frame.Buffers.Estimates);
            frame.Results.Totals += new FrameTotals(
                0, 0, TensorPrimitives.SumOfSquares(frame.Buffers.Symbols), distance * distance);
        }
    }
}
