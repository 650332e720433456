using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What the receiver does with a frame's samples.</summary>
internal class RxProcessing
{
    /// <summary>A preamble was read when its channel was prepared.</summary>
    public static RxProcessing None { get; } = new();

    /// <summary>Every detector decides the labels, and their errors are counted.</summary>
    public static RxProcessing Detect { get; } = new Detection();

    /// <summary>Every detector also gives LLRs, and the code blocks that they complete are decoded.</summary>
    public static RxProcessing Decode { get; } = new Decoding();

    /// <summary>BLMMSE estimates a signal, and its error is measured.</summary>
    public static RxProcessing Estimate { get; } = new Estimation();

    public virtual bool Decides => false;

    /// <summary>What it can keep for the sinks.</summary>
    public virtual FrameContents Gives => FrameContents.None;

    /// <summary>Comes before the frame's first tile.</summary>
    public virtual void Begin(Frame frame)
    {
    }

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
        SignalTile estimates = path.Symbols(tile.Frame.Placement.Mcs.Streams);
        tile.Frame.State.Linear.Estimate(path.Received, estimates);
        estimates.Store(tile.Of(tile.Frame.Buffers.Estimates));
    }

    private class Detection : RxProcessing
    {
        public override bool Decides => true;

        public override FrameContents Gives => FrameContents.Estimates | FrameContents.Llrs;

        public override void Take(FrameTile tile, SignalPath path)
        {
            Frame frame = tile.Frame;
            IDetector[] detectors = frame.IsDegraded ? frame.State.StandIns : frame.State.Detectors;
            Apply(detectors, tile, path);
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

        protected virtual void Apply(IDetector[] detectors, FrameTile tile, SignalPath path)
        {
            for (int i = 0; i < detectors.Length; i++)
            {
                detectors[i].Detect(path.Received, tile.Of(tile.Frame.Buffers.Decided(i)));
            }
        }
    }

    /// <summary>A block is decoded as soon as its last tile is in, while its LLRs are still in the cache.</summary>
    private sealed class Decoding : Detection
    {
        public override void Begin(Frame frame)
        {
            if (frame.Route.Payload != TxPayload.CodeBlocks)
            {
                frame.State.Scrambler.FillMasks(frame.Position, frame.Buffers.Masks);
            }
        }

        protected override void Apply(IDetector[] detectors, FrameTile tile, SignalPath path)
        {
            (Frame frame, Mcs mcs) = (tile.Frame, tile.Frame.Placement.Mcs);
            int length = tile.Count * mcs.BitsPerVector;
            using var scratch = Scratch.Open();
            Span<float> llrs = scratch.Take<float>(detectors.Length * length);
            for (int i = 0; i < detectors.Length; i++)
            {
                SoftOutput.Detect(
                    detectors[i], mcs, path.Received, tile.Of(frame.Buffers.Decided(i)), llrs.Slice(i * length, length));
            }

            Profile.Lap(Stage.Detect);
            foreach (BlockPiece piece in frame.Blocks.PiecesIn(tile.First, tile.Count))
            {
                Deliver(tile, piece, llrs, piece.IsWhole ? path.BlockLlrs(piece.Block.LlrCount) : piece.Block.SharedLlrs);
            }

            Profile.Lap(Stage.Decode);
        }

        /// <summary>
        /// Moves a tile's part of a piece from the tile's LLRs to the block's. Both hold each detector's in turn.
        /// </summary>
        private static void Deliver(FrameTile tile, BlockPiece piece, ReadOnlySpan<float> tileLlrs, Span<float> blockLlrs)
        {
            (Frame frame, Mcs mcs, int detectors) = (tile.Frame, tile.Frame.Placement.Mcs, piece.Block.Counts.Length);
            int first = Math.Max(tile.First, piece.InFrame), inBlock = piece.InBlock + first - piece.InFrame;
            var shared = new FrameTile(frame, first, Math.Min(tile.First + tile.Count, piece.InFrame + piece.Count) - first);
            Span<byte> masks = shared.Of(frame.Buffers.Masks);
            for (int i = 0; i < detectors; i++)
            {
                frame.State.Scrambler.Unscramble(
                    tileLlrs[((i * tile.Count + first - tile.First) * mcs.BitsPerVector)..],
                    masks,
                    blockLlrs[(i * blockLlrs.Length / detectors + inBlock * mcs.BitsPerVector)..]);
            }

            if (frame.Route.Payload == TxPayload.GivenSymbols)
            {
                TensorPrimitives.Xor<byte>(shared.Of(frame.Buffers.Sent), masks, piece.Block.Indices[(inBlock * mcs.Streams)..]);
            }

            if (piece.Block.Arrive(shared.Count))
            {
                Checkpoints.Reach();
                piece.Block.Decode(blockLlrs, frame.State.Options.Iterations, frame.Route.Payload.IsReference);
            }
        }
    }

    private sealed class Estimation : RxProcessing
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
