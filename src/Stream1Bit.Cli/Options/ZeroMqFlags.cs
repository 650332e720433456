using Stream1Bit.IO;

namespace Stream1Bit.Cli;

/// <summary>The flags that say what kind of socket a ZeroMQ input or output is.</summary>
internal static class ZeroMqFlags
{
    private static readonly Flag Pattern = new("zmq-pattern", "NAME", "push-pull or pub-sub [default: push-pull]");
    private static readonly Flag Key = new("zmq-key", "TEXT", "With pub-sub, the key to publish under or subscribe to");

    public static IReadOnlyList<Flag> All { get; } = [Pattern, Key];

    public static ZeroMqOptions Build(Arguments arguments)
    {
        bool isPubSub =
            arguments.Choice(Pattern, "push-pull", "pub-sub", "push", "pull", "pub", "sub") is "pub-sub" or "pub" or "sub";
        Require.That(isPubSub || !arguments.Has(Key), $"{Key} needs {Pattern} pub-sub.");
        return new() { PubSub = isPubSub, Key = arguments[Key] };
    }
}
