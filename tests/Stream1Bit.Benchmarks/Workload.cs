namespace Stream1Bit.Benchmarks;

/// <summary>One channel of a link, and enough received tiles that neither cache nor branch predictor can learn them.</summary>
internal sealed class Workload
{
    private const int TileCount = 256;

    private int _next;

    public Workload(LinkOptions options)
    {
        (State, Path) = (ChannelPreparer.Draw(options, 0, 0)(), new(options));
        (Bits, Indices) = (new(options.Seed, options.Streams, options.Modulation), new byte[SignalTile.Width * options.Streams]);
        Tiles = [.. Enumerable.Range(0, TileCount).Select(index =>
        {
            var tile = new SignalTile(options.Rx);
            Bits.Fill(index * SignalTile.Width, Indices);
            Path.Transmitted.MoveTo(index * SignalTile.Width, SignalTile.Width);
            State.Transmitter.Transmit(Indices, Path.Transmitted);
            State.Channel!.Propagate(Path.Transmitted, tile);
            State.Channel.AddNoise(tile);
            return tile;
        })];
    }

    public ChannelState State { get; }

    public SignalPath Path { get; }

    public BitSource Bits { get; }

    public byte[] Indices { get; }

    public SignalTile[] Tiles { get; }

    public SignalTile NextTile() => Tiles[_next++ % TileCount];
}
