using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Stream1Bit.Tests.Monitoring;

/// <summary>What tests with sockets share.</summary>
internal static class Loopback
{
    public static TcpListener Occupy()
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return listener;
    }

    public static int Port(this TcpListener listener) => ((IPEndPoint)listener.LocalEndpoint).Port;

    public static string FreeAddress()
    {
        using TcpListener listener = Occupy();
        return $"tcp://127.0.0.1:{listener.Port()}";
    }

    /// <summary>Polls. Only a hang reaches the limit.</summary>
    public static async Task UntilAsync(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); await Task.Delay(25))
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(1), "The condition never came true.");
        }
    }
}
