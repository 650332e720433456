using System.Runtime.InteropServices;

namespace Stream1Bit.Coding;

/// <summary>A thread's buffers, sized for the largest code, so that the codes stay immutable and no call allocates.</summary>
internal sealed unsafe class Workspace
{
    /// <summary>The widest register in bytes. Loops may read and write this far past the end of their data.</summary>
    public const int Slack = 64;

    private const int MostBits = (BaseGraph.MostColumns * LdpcCode.MostZ) + Slack;

    [ThreadStatic]
    private static Workspace? _ofThread;

    private readonly sbyte[] _columns = Pinned(BaseGraph.MostColumns * (LdpcCode.MostZ + Slack));
    private readonly sbyte[] _messages = Pinned(BaseGraph.MostEdges * LdpcCode.MostZ);
    private readonly sbyte[] _rotated = Pinned(BaseGraph.MostEdgesInRow * LdpcCode.MostZ);
    private readonly sbyte[] _checks = Pinned(6 * LdpcCode.MostZ);

    public static Workspace OfThread => _ofThread ??= new Workspace();

    public byte[] Block { get; } = new byte[(BaseGraph.One.MostBlockBits / 8) + Slack];

    public byte[] Segment { get; } = new byte[BaseGraph.One.MostBlockBits / 8];

    public byte[] CodewordBits { get; } = new byte[MostBits];

    public byte[] DoubledColumns { get; } = new byte[(2 * BaseGraph.One.CoreColumns * LdpcCode.MostZ) + Slack];

    public float[] SoftBuffer { get; } = new float[MostBits];

    public sbyte[] Quantised { get; } = new sbyte[MostBits + (3 * Slack)];

    public sbyte[] Deinterleaved { get; } = new sbyte[MostBits];

    public sbyte[] CodewordLlrs { get; } = new sbyte[MostBits];

    public int[] Rotations { get; } = new int[BaseGraph.MostColumns];

    public int[] Layers { get; } = new int[BaseGraph.MostRows];

    public sbyte* Columns => Aligned(_columns);

    public sbyte* Messages => Aligned(_messages);

    public sbyte* Rotated => Aligned(_rotated);

    public sbyte* Checks => Aligned(_checks);

    private static sbyte[] Pinned(int length) => GC.AllocateArray<sbyte>(length + Slack, pinned: true);

    private static sbyte* Aligned(sbyte[] pinned) =>
        (sbyte*)((Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0) + Slack - 1) & -Slack);
}
