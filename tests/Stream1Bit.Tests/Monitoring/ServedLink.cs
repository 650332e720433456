using System.Net;
using System.Text;
using Stream1Bit.Dashboard;
using Stream1Bit.Network;
using Stream1Bit.Pipeline;
using Stream1Bit.Tests.Network;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>A light, paced link that is running behind a dashboard on a free port.</summary>
internal sealed record ServedLink(Link Link, LinkDashboard Dashboard) : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private Task _running = Task.CompletedTask;

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = Dashboard.Address };

    public static async Task<ServedLink> StartAsync(
        DashboardOptions? options = null, long? vectors = null, double? codeRate = null)
    {
        Link link = Link.Emulate(
            new() { Streams = 2, Coherence = LinkOptions.Forever, CodeRate = codeRate },
            new() { Rate = 20_000, Threads = 1, Vectors = vectors, SampleSymbols = true });
        return await ServeAsync(link, options, () => vectors is null ? link.Latest.Vectors > 0 : link.Latest.IsFinal);
    }

    public static async Task<ServedLink> EmulateAsync(LinkOptions options)
    {
        Link link = Link.Emulate(options, new() { Rate = 20_000, Threads = 1, SampleSymbols = true });
        return await ServeAsync(link, null, () => link.Latest.Vectors > 0);
    }

    /// <summary>A bridge in a fade that has carried three packets. Its readers stop with its link.</summary>
    public static async Task<ServedLink> StartBridgeAsync()
    {
        MemoryPort a = new(), b = new();
        Array.ForEach([a, a, b], port => port.Put(new byte[100]));
        Link link = new PacketBridge(
            a, b, new() { Streams = 2, CodeRate = 0.7, Fade = new(new([(0, 0), (100, 3)])) },
            new() { Rate = 20_000, Threads = 1, SampleSymbols = true }, new() { Queue = Tool.Patience }).Link;
        return await ServeAsync(link, null, () => link.Latest.Packets!.Delivered == 3);
    }

    public async Task<HttpStatusCode> ControlAsync(string json, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "api/control");
        request.Content = new StringContent(json, Encoding.UTF8, "application/json");
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        using HttpResponseMessage response = await Http.SendAsync(request);
        return response.StatusCode;
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        await Dashboard.DisposeAsync();
        Http.Dispose();
        _stop.Dispose();
    }

    private static async Task<ServedLink> ServeAsync(Link link, DashboardOptions? options, Func<bool> isReady)
    {
        var served = new ServedLink(link, await LinkDashboard.StartAsync(link, (options ?? new()) with { Port = 0 }));
        served._running = link.RunAsync(served._stop.Token);
        await Loopback.UntilAsync(isReady);
        return served;
    }
}
