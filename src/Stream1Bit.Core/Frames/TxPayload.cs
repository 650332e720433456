using System.Numerics.Tensors;

namespace Stream1Bit;

/// <summary>What a frame carries, and how that becomes the DACs' output.</summary>
internal class TxPayload
{
    /// <summary>Labels that the workers draw from the seed.</summary>
    public static TxPayload SeededSymbols { get; } = new Seeded { IsReference = true };

    /// <summary>Labels that are in the frame already.</summary>
    public static TxPayload GivenSymbols { get; } = new() { IsReference = true };

    /// <summary>The frame's pieces of code blocks, encoded and scrambled.</summary>
    public static TxPayload CodeBlocks { get; } = new Coded { IsReference = true };

    /// <summary>A recording's data, with nothing to compare it with.</summary>
    public static TxPayload Unknown { get; } = new();

    /// <summary>Any signal, which is in the frame already, in place of symbols.</summary>
    public static TxPayload Signal { get; } = new AnySignal();

    public static TxPayload Pilots { get; } = new OneBitPilots();

    /// <summary>The precoded part of a preamble.</summary>
    public static TxPayload KnownSymbols { get; } = new Known();

    /// <summary>Whether the frame has the labels that were sent, to count errors against.</summary>
    public bool IsReference { get; private init; }

    /// <summary>Fills in what is not in the frame yet.</summary>
    public virtual void Load(Frame frame)
    {
    }

    /// <summary>Fills the path's transmit tile, which has been placed.</summary>
    public virtual void Transmit(FrameTile tile, SignalPath path) =>
        path.Transmit(tile.Frame.State, tile.Of(tile.Frame.Buffers.Sent), tile.Frame.Route.Keeps(FrameContents.Transmitted));

    /// <summary>The ADC as its gain control is set for this cargo.</summary>
    public virtual Adc? Adc(ChannelState state) => state.Adc;

    private static int OffsetInInterval(Frame frame) => (int)(frame.Position - frame.Placement.IntervalStart);

    private sealed class Seeded : TxPayload
    {
        public override void Load(Frame frame) => frame.State.Bits.Fill(frame.Position, frame.Buffers.Sent);
    }

    private sealed class Coded : TxPayload
    {
        public override void Load(Frame frame)
        {
            Span<byte> sent = frame.Buffers.Sent;
            int streams = frame.Placement.Mcs.Streams;
            frame.State.Scrambler.FillMasks(frame.Position, frame.Buffers.Masks);
            foreach ((BlockInFlight block, int inFrame, int inBlock, int count) in frame.Blocks.Pieces)
            {
                block.EnsureEncoded();
                block.Indices.Slice(inBlock * streams, count * streams).CopyTo(sent[(inFrame * streams)..]);
            }

            TensorPrimitives.Xor<byte>(sent, frame.Buffers.Masks, sent);
            Profile.Lap(Stage.Encode);
        }
    }

    private sealed class AnySignal : TxPayload
    {
        public override void Transmit(FrameTile tile, SignalPath path)
        {
            SignalTile symbols = path.Symbols(tile.Frame.Placement.Mcs.Streams);
            symbols.Load(tile.Position, tile.Of(tile.Frame.Buffers.Symbols));
            tile.Frame.State.SignalTransmitter.Transmit(symbols, path.Transmitted);
        }
    }

    private sealed class OneBitPilots : TxPayload
    {
        public override void Transmit(FrameTile tile, SignalPath path)
        {
            tile.Frame.State.Preamble.WritePilots(OffsetInInterval(tile.Frame) + tile.First, path.Transmitted);
            Profile.Lap(Stage.Source);
        }

        public override Adc? Adc(ChannelState state) => state.PilotAdc;
    }

    private sealed class Known : TxPayload
    {
        public override void Load(Frame frame)
        {
            Preamble preamble = frame.State.Preamble;
            preamble.WriteIndices(frame.Placement.IntervalStart, OffsetInInterval(frame) - preamble.Pilots, frame.Buffers.Sent);
        }
    }
}
