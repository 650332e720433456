using System.Buffers.Binary;
using System.Text;

namespace Stream1Bit.IO;

/// <summary>ZeroMQ's socket types, numbered as in ZMTP 2.0. Later versions spell them in capitals.</summary>
internal enum ZmtpSocketType : byte
{
    Pair,
    Pub,
    Sub,
    Req,
    Rep,
    Dealer,
    Router,
    Pull,
    Push,
    XPub,
    XSub,
}

/// <summary>Opens a connection: ZMTP 3.0 with the NULL security mechanism, or 2.0 for a peer that knows no better.</summary>
/// <param name="connection">A connection on which nothing has been said.</param>
/// <param name="own">PUSH, PULL, PUB or SUB.</param>
/// <param name="listensFirst">
/// Lets the peer speak first at each step. libzmq hangs up as soon as it hears of a mismatch, often before it has said
/// what it is.
/// </param>
internal sealed class ZmtpHandshake(ZmtpConnection connection, ZmtpSocketType own, bool listensFirst)
{
    private const int VersionAt = 10, MechanismAt = 1, MechanismBytes = 20;

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(30), HeadStart = TimeSpan.FromMilliseconds(250);
    private static readonly byte[] Signature = [0xFF, 0, 0, 0, 0, 0, 0, 0, 1, 0x7F, 3];
    private static readonly byte[] Security = [0, .. "NULL"u8, .. new byte[48]];

    private static ReadOnlySpan<byte> TypeProperty => "Socket-Type"u8;

    /// <exception cref="InvalidDataException">The peer is not a ZeroMQ socket that pairs with ours.</exception>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Limit);
        CancellationToken token = patience.Token;
        await connection.WriteAsync(Signature, token).ConfigureAwait(false);
        if (await ReadVersionAsync(token).ConfigureAwait(false) < Signature[VersionAt])
        {
            byte[] typeAndIdentity = [(byte)own, .. ZmtpFrame.Encode(0, [])];
            CheckType(await ExchangeAsync(typeAndIdentity, ReadOldTypeAsync(token), token).ConfigureAwait(false));
            return;
        }

        CheckSecurity(await ExchangeAsync(Security, ReadAsync(Security.Length, token), token).ConfigureAwait(false));
        byte[] name = Encoding.ASCII.GetBytes(Name(own));
        byte[] ready = ZmtpFrame.EncodeCommand(
            "READY"u8, [(byte)TypeProperty.Length, .. TypeProperty, 0, 0, 0, (byte)name.Length, .. name]);
        CheckType(TypeIn(await ExchangeAsync(ready, connection.ReceiveAsync(token).AsTask(), token).ConfigureAwait(false)));
    }

    private static string Name(ZmtpSocketType type) => type.ToString().ToUpperInvariant();

    private static string[] PartnersOf(ZmtpSocketType type) => type switch
    {
        ZmtpSocketType.Push => ["PULL"],
        ZmtpSocketType.Pull => ["PUSH"],
        ZmtpSocketType.Pub => ["SUB", "XSUB"],
        _ => ["PUB", "XPUB"],
    };

    private static InvalidDataException NotZeroMq() => new("the peer does not speak ZeroMQ. Check the port.");

    private static void CheckSecurity(byte[] greeting)
    {
        string mechanism = Encoding.ASCII.GetString(greeting, MechanismAt, MechanismBytes).TrimEnd('\0');
        if (mechanism != "NULL")
        {
            throw mechanism.Length > 0 && !mechanism.Any(char.IsControl)
                ? new InvalidDataException(
                    $"the peer wants the security mechanism {mechanism}, and there is none here. Turn it off in the peer.")
                : NotZeroMq();
        }
    }

    /// <summary>Walks a READY command's properties, each a name and a value with their lengths before them.</summary>
    private static string TypeIn(ZmtpFrame ready)
    {
        _ = ready.Is("READY"u8, out ReadOnlySpan<byte> rest);
        while (rest.Length > 0 && rest.Length > rest[0] + sizeof(uint))
        {
            ReadOnlySpan<byte> name = rest.Slice(1, rest[0]), value = rest[(1 + name.Length + sizeof(uint))..];
            int length = (int)Math.Min(BinaryPrimitives.ReadUInt32BigEndian(rest[(1 + name.Length)..]), value.Length);
            if (Ascii.EqualsIgnoreCase(name, TypeProperty))
            {
                return Encoding.ASCII.GetString(value[..length]);
            }

            rest = value[length..];
        }

        throw new InvalidDataException("the peer does not say what type of ZeroMQ socket it is.");
    }

    private void CheckType(string type)
    {
        if (PartnersOf(own).Contains(type))
        {
            return;
        }

        (ZmtpSocketType other, string pattern) = own switch
        {
            ZmtpSocketType.Push => (ZmtpSocketType.Pub, "pub-sub"),
            ZmtpSocketType.Pull => (ZmtpSocketType.Sub, "pub-sub"),
            ZmtpSocketType.Pub => (ZmtpSocketType.Push, "push-pull"),
            _ => (ZmtpSocketType.Pull, "push-pull"),
        };
        string remedy = PartnersOf(other).Contains(type) ? $"Give --zmq-pattern {pattern}, or make" : "Make";
        throw new InvalidDataException(
            $"the peer's socket type is {BadInput.Quote(type)}, which does not pair with our {Name(own)}. "
            + $"{remedy} the peer a {PartnersOf(own)[0]} socket.");
    }

    private async Task<T> ExchangeAsync<T>(byte[] ours, Task<T> theirs, CancellationToken cancellation)
    {
        if (listensFirst)
        {
            await Task.WhenAny(theirs, Task.Delay(HeadStart, cancellation)).ConfigureAwait(false);
        }

        // If the peer has hung up, what it said before tells more than the failed write.
        await connection.WriteAsync(ours, cancellation).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await theirs.ConfigureAwait(false);
    }

    private async Task<byte> ReadVersionAsync(CancellationToken cancellation)
    {
        // The first byte is judged alone, since another protocol's banner may be shorter than the signature.
        bool starts = await ReadAsync(1, cancellation).ConfigureAwait(false) is [0xFF];
        return starts && await ReadAsync(VersionAt, cancellation).ConfigureAwait(false) is [.., 0x7F, > 0 and byte version]
            ? version
            : throw NotZeroMq();
    }

    private async Task<string> ReadOldTypeAsync(CancellationToken cancellation)
    {
        byte[] type = await ReadAsync(1, cancellation).ConfigureAwait(false);
        ZmtpFrame identity = await connection.ReceiveAsync(cancellation).ConfigureAwait(false);
        identity.Release();
        return Name((ZmtpSocketType)type[0]);
    }

    private async Task<byte[]> ReadAsync(int count, CancellationToken cancellation)
    {
        byte[] bytes = new byte[count];
        await connection.ReadExactlyAsync(bytes, cancellation).ConfigureAwait(false);
        return bytes;
    }
}
