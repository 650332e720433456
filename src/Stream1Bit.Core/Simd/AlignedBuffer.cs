using System.Runtime.CompilerServices;

namespace Stream1Bit;

/// <summary>A zeroed array that starts on a cache line and never moves. Its owner must outlive any use of its pointer.</summary>
internal readonly unsafe struct AlignedBuffer<T>
    where T : unmanaged
{
    public const int Alignment = 64;

    private readonly T[] _storage;
    private readonly int _offset;

    public AlignedBuffer(int length)
    {
        _storage = GC.AllocateArray<T>(length + Alignment / sizeof(T), pinned: true);
        _offset = (int)(-(nint)Unsafe.AsPointer(ref _storage[0]) & (Alignment - 1)) / sizeof(T);
        Length = length;
    }

    public int Length { get; }

    public Span<T> Span => _storage.AsSpan(_offset, Length);

    public T* Pointer => (T*)Unsafe.AsPointer(ref _storage[_offset]);
}
