using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What the receiver does with a frame's samples.</summary>
internal class Treatment
{
    /// <summary>A preamble was read when its channel was prepared.</summary>
    public static Treatment None { get; } = new();

    /// <summary>Every detector decides the labels, and their errors are counted.</summary>
    public static Treatment Detect { get; } = new Detection();

    /// <summary>Every detector also gives LLRs, and the code blocks that they complete are decoded.</summary>
    public static Treatment Decode { get; } = new Decoding();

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

    private class Detection : Treatment
    {
        public override bool Decides => true;

        public override FrameContents Gives => FrameContents.Estimates | FrameContents.Llrs;

        public override void Take(FrameTile tile, SignalPath path)
        {
            Frame frame = tile.Frame;
            IDetector[] detectors = frame.IsDegraded ? frame.State.StandIns : frame.State.Detectors;
            for (int i = 0; i < detectors.Length; i++)
            {
                Apply(detectors[i], i, tile, path.Received);
            }

            if (frame.Route.Keeps(FrameContents.Estimates))
            {
                KeepEstimates(tile, path);
            }

            if (frame.Route.Keeps(FrameContents.Llrs))
            {
                ISoftDetector soft = detectors[0] as ISoftDetector ?? throw new InvalidInputException(
                    $"The detector '{frame.State.Options.Detectors[0]}' has no soft output. Put a built-in one first.");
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

        protected virtual void Apply(IDetector detector, int index, FrameTile tile, SignalTile received) =>
            detector.Detect(received, tile.Of(tile.Frame.Buffers.Decided(index)));
    }

    private sealed class Decoding : Detection
    {
        public override void Finish(Frame frame)
        {
            Cargo cargo = frame.Route.Cargo;
            if (cargo != Cargo.CodeBlocks)
            {
                frame.State.Scrambler.FillMasks(frame.Position, frame.Buffers.Masks);
            }

            foreach (BlockPiece piece in frame.Blocks.Pieces)
            {
                Deliver(frame, piece, withReference: cargo == Cargo.GivenLabels);
                if (piece.Block.Arrive(piece.Count))
                {
                    Checkpoints.Reach();
                    piece.Block.Decode(frame.State.Options.Iterations, cargo.IsReference);
                }
            }

            Profile.Lap(Stage.Decode);
            base.Finish(frame);
        }

        protected override void Apply(IDetector detector, int index, FrameTile tile, SignalTile received)
        {
            FrameBuffers buffers = tile.Frame.Buffers;
            SoftOutput.Detect(
                detector, tile.Frame.Placement.Mode, received, tile.Of(buffers.Decided(index)), tile.Of(buffers.SoftBits(index)));
        }

        private static void Deliver(Frame frame, BlockPiece piece, bool withReference)
        {
            (Mode mode, var shared) = (frame.Placement.Mode, new FrameTile(frame, piece.InFrame, piece.Count));
            Span<byte> masks = shared.Of(frame.Buffers.Masks);
            for (int i = 0; i < frame.Results.Coded.Length; i++)
            {
                Span<float> llrs = piece.Block.Llrs(i)[(piece.InBlock * mode.BitsPerVector)..];
                frame.State.Scrambler.Unscramble(shared.Of(frame.Buffers.SoftBits(i)), masks, llrs);
            }

            if (withReference)
            {
                TensorPrimitives.Xor<byte>(
                    shared.Of(frame.Buffers.Sent), masks, piece.Block.Labels[(piece.InBlock * mode.Streams)..]);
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
