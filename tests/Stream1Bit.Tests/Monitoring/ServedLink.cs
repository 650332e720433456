using System.Net;
using System.Text;
using Stream1Bit.Dashboard;
using Stream1Bit.Pipeline;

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
        var served = new ServedLink(link, await LinkDashboard.StartAsync(link, (options ?? new()) with { Port = 0 }));
        served._running = link.RunAsync(served._stop.Token);
        await Loopback.UntilAsync(() => vectors is null ? link.Latest.Vectors > 0 : link.Latest.IsFinal);
        return served;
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
}
