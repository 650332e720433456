using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Stream1Bit.Dashboard;
using Stream1Bit.Pipeline;

namespace Stream1Bit.Tests.Monitoring;

public sealed class ServerTests
{
    private const string Reset = """{"reset": true}""";

    [Fact]
    public async Task Changes_reach_the_link_and_show_in_the_snapshot()
    {
        await using ServedLink served = await ServedLink.StartAsync();
        string change = """{"snr_db": -3, "dither_dbm": "off", "rate": "30k", "new_channel": true}""";
        Assert.Equal(HttpStatusCode.OK, await served.ControlAsync(change));
        await Loopback.UntilAsync(() => served.Link.Latest.Retunes == 1);

        JsonNode snapshot = JsonNode.Parse(await served.Http.GetStringAsync("api/snapshot"))!;
        JsonNode channel = snapshot["channel"]!;
        Assert.Equal((-3, "off", 1), ((double)channel["snr_db"]!, (string)channel["dither_dbm"]!, (int)channel["index"]!));
        Assert.Equal((30_000, 2), ((double)snapshot["target_rate"]!, (int)snapshot["link"]!["streams"]!));
        Assert.Equal("127.0.0.1", served.Dashboard.Address.Host);
    }

    [Fact]
    public async Task Bad_changes_and_other_sites_are_refused_and_the_link_runs_on()
    {
        await using ServedLink served = await ServedLink.StartAsync();
        string[] bodies = ["", "[]", """{"snr": 1}""", """{"snr_db": 1e99}""", """{"rate": 0}""", """{"reset": 1}"""];
        foreach (string bad in bodies)
        {
            Assert.Equal(HttpStatusCode.BadRequest, await served.ControlAsync(bad));
        }

        Assert.Equal(HttpStatusCode.Forbidden, await served.ControlAsync(Reset, ("Origin", "http://other.example")));
        Assert.Equal(HttpStatusCode.Forbidden, await served.ControlAsync(Reset, ("Origin", "null")));
        Assert.Equal(HttpStatusCode.Forbidden, await served.ControlAsync(Reset, ("Host", "other.example")));
        using var form = new StringContent(Reset);
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await served.Http.PostAsync("api/control", form)).StatusCode);

        long vectors = served.Link.Latest.Vectors;
        await Loopback.UntilAsync(() => served.Link.Latest.Vectors > vectors);
        Assert.Equal((0, 0), (served.Link.Latest.Resets, served.Link.Latest.Retunes));
    }

    [Fact]
    public async Task The_dither_of_a_symbol_level_link_is_refused_and_not_offered()
    {
        await using ServedLink served =
            await ServedLink.EmulateAsync(new() { Streams = 2, Transmitter = TransmitterKind.SymbolLevel });
        Assert.Equal(HttpStatusCode.BadRequest, await served.ControlAsync("""{"snr_db": 1, "dither_dbm": -10}"""));
        Assert.Equal(HttpStatusCode.OK, await served.ControlAsync(Reset));
        await Loopback.UntilAsync(() => served.Link.Latest.Resets == 1);
        Assert.Equal((0, 5), (served.Link.Latest.Retunes, served.Link.Latest.Channel!.SnrDb));

        JsonNode view = JsonNode.Parse(await served.Http.GetStringAsync("api/view"))!;
        Assert.Equal(["snr_db", "rate", "new_channel", "reset"], view["controls"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public async Task A_program_that_sets_that_dither_is_only_warned_and_may_move_on_from_its_only_channel()
    {
        List<string> warnings = [];
        LinkOptions options = new()
        {
            Streams = 2,
            Transmitter = TransmitterKind.SymbolLevel,
            Channel = new StoredChannels([new RayleighChannel().Draw(16, 128, 1, 0)]),
        };
        var link = Stream1Bit.Pipeline.Link.Emulate(options, new() { Vectors = 100, Warn = warnings.Add });
        await link.ChangeAsync(new() { SnrDb = 1, DitherDbm = -10, NewChannel = true });

        Assert.Equal(1, (await link.FinishAsync()).Channel!.SnrDb);
        Assert.Equal(["The symbol-level transmitter has no dither to set."], warnings);
    }

    [SkippableFact]
    public async Task On_another_address_control_needs_the_generated_token()
    {
        Skip.If(OperatingSystem.IsMacOS(), "macOS has no 127.0.0.2.");
        await using ServedLink served = await ServedLink.StartAsync(new() { BindAddress = IPAddress.Parse("127.0.0.2") });
        Assert.Equal(HttpStatusCode.Unauthorized, await served.ControlAsync(Reset));
        Assert.Equal(HttpStatusCode.Unauthorized, await served.ControlAsync(Reset, ("Authorization", "Bearer wrong")));
        Assert.Equal(HttpStatusCode.OK, await served.ControlAsync(Reset, ("Authorization", $"Bearer {served.Dashboard.Token}")));
        Assert.DoesNotContain(served.Dashboard.Token!, await served.Http.GetStringAsync("api/view"));
    }

    [Fact]
    public async Task A_browser_that_stops_reading_holds_up_neither_the_link_nor_its_end()
    {
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await using ServedLink served = await ServedLink.StartAsync();
        await stalled.ConnectAsync(IPAddress.Loopback, served.Dashboard.Address.Port);
        byte[] request = "GET /api/view HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray();
        await stalled.GetStream().WriteAsync(Enumerable.Repeat(request, 1000).SelectMany(bytes => bytes).ToArray());

        long vectors = served.Link.Latest.Vectors;
        await Loopback.UntilAsync(() => served.Link.Latest.Vectors > vectors + 10_000);
        Assert.Equal(HttpStatusCode.OK, await served.ControlAsync(Reset));
    }

    [Fact]
    public void The_history_keeps_only_its_latest_points()
    {
        var history = new History();
        for (int second = 1; second <= 2 * History.Capacity; second++)
        {
            history.Add(new LinkSnapshot { Status = LinkStatus.FlatOut, Seconds = second });
        }

        Assert.Equal(History.Capacity, history.After(-1).Count);
        Assert.Single(history.After(2 * History.Capacity - 1));
    }
}
