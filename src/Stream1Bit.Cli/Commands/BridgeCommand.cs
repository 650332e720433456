namespace Stream1Bit.Cli;

internal sealed class BridgeCommand : LiveCommand
{
    public override string Name => "bridge";

    public override string Summary => "Carry UDP datagrams, IP packets or Ethernet frames both ways over the emulated link.";

    public override IReadOnlyList<string> Examples =>
    [
        "bridge --udp 127.0.0.1:5000,127.0.0.1:5001",
        "bridge --tun radio0,radio1 --transmitter symbol-level --adapt --fade rain.csv --dashboard",
    ];

    public override IReadOnlyList<string> CommonFlags =>
        ["udp", "tun", "tap", "delay", "rate", "snr-db", "transmitter", "adapt", "fade", "dashboard"];

    protected override IFeature[] Features() =>
    [
        new Emulation(), new Weather(), new Bridging(), new PulseShaping(), new Recording(), new Interference(),
        new ZeroMqOutput(),
    ];

    protected override Flag Describe(Flag flag) => Bridging.WithOwnDefault(flag);
}
