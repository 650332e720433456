using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Stream1Bit.Network;

/// <summary>
/// A Linux network device as one end of a bridge. A persistent device of that name is attached to, which its owner may do without
/// privileges, and is left in place. Otherwise one is made, which takes CAP_NET_ADMIN, and goes when it is disposed or the
/// process ends. Either may then be moved to another namespace.
/// </summary>
public sealed class NetworkDevice : IPacketPort
{
    private const int GlanceMilliseconds = 50;

    private readonly SafeFileHandle _file;
    private readonly Notices _notices;
    private readonly Func<int, string> _describe;

    private NetworkDevice(string name, bool isEthernet, Action<string>? warn)
    {
        CheckName(name);
        Require.That(OperatingSystem.IsLinux(), $"TUN and TAP devices are Linux's. --udp works on any system.");
        (Name, _notices, _describe) = (name, new(warn), Describe);
        _file = LinuxCalls.Open("/dev/net/tun\0"u8) ?? throw new InvalidInputException(
            $"Cannot open the device {name}: {ReasonNotOpened(Marshal.GetLastPInvokeError())}");
        (byte[] bytes, int kind) = (Encoding.UTF8.GetBytes(name), isEthernet ? LinuxCalls.Tap : LinuxCalls.Tun);
        int error = LinuxCalls.SetDevice(_file, bytes, kind | LinuxCalls.MustBeNew);
        WasThere = error == LinuxCalls.Busy;
        if (WasThere && (error = LinuxCalls.SetDevice(_file, bytes, kind)) == LinuxCalls.Invalid)
        {
            error = LinuxCalls.SetDevice(_file, bytes, kind | LinuxCalls.MultiQueue);
        }

        if (error != 0)
        {
            _file.Dispose();
            throw new InvalidInputException(WasThere
                ? $"Cannot attach to the device {name}: {ReasonNotAttached(error, isEthernet)}"
                : $"Cannot make the device {name}: {ReasonNotMade(error)}");
        }
    }

    /// <summary>The name that it was opened by.</summary>
    public string Name { get; }

    /// <summary>Whether it was attached to, rather than made.</summary>
    internal bool WasThere { get; }

    /// <summary>Makes, or attaches to, a device of IP packets.</summary>
    public static NetworkDevice Tun(string name, Action<string>? warn = null) => new(name, isEthernet: false, warn);

    /// <summary>Makes, or attaches to, a device of Ethernet frames.</summary>
    public static NetworkDevice Tap(string name, Action<string>? warn = null) => new(name, isEthernet: true, warn);

    /// <inheritdoc/>
    public int? Receive(Span<byte> packet, CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            if (LinuxCalls.Read(_file, packet) is >= 0 and var length)
            {
                return length;
            }

            if (Marshal.GetLastPInvokeError() is not (LinuxCalls.TryAgain or LinuxCalls.Interrupted) and var error)
            {
                // A read that meets the deletion half-way reports a bad address.
                _notices.Once(error == LinuxCalls.BadAddress ? LinuxCalls.DeviceDeleted : error, _describe);
                return null;
            }

            LinuxCalls.WaitToRead(_file, GlanceMilliseconds);
        }

        return null;
    }

    /// <inheritdoc/>
    public bool Send(ReadOnlySpan<byte> packet)
    {
        bool isSent = LinuxCalls.Write(_file, packet) >= 0;
        if (!isSent)
        {
            _notices.Once(Marshal.GetLastPInvokeError(), _describe);
        }

        return isSent;
    }

    /// <summary>Removes the device, unless it is persistent.</summary>
    public void Dispose() => _file.Dispose();

    /// <summary>Linux would cut a long name short, and take one with a % for a pattern.</summary>
    internal static void CheckName(string name)
    {
        const int Longest = LinuxCalls.NameBytes - 1;
        int bytes = Encoding.UTF8.GetByteCount(name);
        Require.That(
            bytes <= Longest, $"The device name '{name}' is too long: it has {bytes} bytes, and Linux allows {Longest}.");
        Require.That(
            name is not ("" or "." or "..")
                && !name.Any(c => c is '/' or ':' or '%' || char.IsWhiteSpace(c) || char.IsControl(c)),
            $"'{name}' cannot name a device. Use letters and digits, such as radio0.");
    }

    private static string ReasonNotOpened(int error) => error switch
    {
        LinuxCalls.NotPermitted or LinuxCalls.AccessDenied =>
            "that takes root, or read and write access to /dev/net/tun. --udp needs no privileges.",
        LinuxCalls.NoSuchFile or LinuxCalls.NoDevice =>
            "there is no /dev/net/tun. Load the tun module, or pass the device to the container. --udp needs neither.",
        _ => Marshal.GetPInvokeErrorMessage(error) + ".",
    };

    private static string ReasonNotMade(int error) => error switch
    {
        LinuxCalls.NotPermitted or LinuxCalls.AccessDenied => "that takes root, or the privilege CAP_NET_ADMIN. "
            + "Root can make it for you beforehand, with 'ip tuntap add ... user NAME'. --udp needs no privileges.",
        LinuxCalls.Invalid => "Linux does not allow that name.",
        _ => Marshal.GetPInvokeErrorMessage(error) + ".",
    };

    private static string ReasonNotAttached(int error, bool isEthernet) => error switch
    {
        LinuxCalls.NotPermitted or LinuxCalls.AccessDenied => "it belongs to another user or group.",
        LinuxCalls.Busy => "it is in use by another program.",
        LinuxCalls.Invalid => $"the name is in use by a device that is not {(isEthernet ? "TAP" : "TUN")}. Choose another.",
        _ => Marshal.GetPInvokeErrorMessage(error) + ".",
    };

    private string Describe(int error) => error switch
    {
        LinuxCalls.DeviceDown => $"{Name} is down, so packets for it are dropped until it is up.",
        LinuxCalls.DeviceDeleted => $"{Name} has been deleted, so packets for it are dropped. The link runs on.",
        _ => $"{Name} drops packets: {Marshal.GetPInvokeErrorMessage(error)}.",
    };
}
