using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Wrs.Sampling.Storage;

/// <summary>
/// An array in pages, which grows without a second copy and gives memory back when it shrinks. New elements hold
/// anything. Positions within a page are unchecked, and resizing may move the last page: hold no reference across it.
/// </summary>
internal struct PagedArray<T>(MemoryBudget memory)
    where T : unmanaged
{
    private MemoryBudget.Page[] _pages = [];
    private long _length;

    private static uint PerPage
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryBudget.PageBytes / (uint)Unsafe.SizeOf<T>();
    }

    public readonly ref T this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Debug.Assert((ulong)index < (ulong)_length, "The index is within the array.");
            return ref First(_pages[(int)((ulong)index / PerPage)], (nuint)((ulong)index % PerPage));
        }
    }

    /// <summary>The elements from <paramref name="start"/> to <paramref name="end"/> or the end of the page, whichever is first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Span<T> Run(long start, long end) =>
        MemoryMarshal.CreateSpan(ref this[start], (int)Math.Min(end - start, PerPage - (long)((ulong)start % PerPage)));

    public readonly void Fill(long start, long end, T value)
    {
        while (start < end)
        {
            Span<T> run = Run(start, end);
            run.Fill(value);
            start += run.Length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(long length)
    {
        if (length > _length)
        {
            Resize(length);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Resize(long length)
    {
        int step = memory.StepBytes / Unsafe.SizeOf<T>();
        long wholePages = length / PerPage * PerPage;
        length = wholePages + Math.Min((length - wholePages + step - 1) / step * step, PerPage);
        int pages = (int)((Math.Max(length, _length) + PerPage - 1) / PerPage);
        if (pages > _pages.Length)
        {
            Array.Resize(ref _pages, pages + (pages / 2));
        }

        for (int page = (int)(Math.Min(length, _length) / PerPage); page < pages; page++)
        {
            ResizePage(ref _pages[page], Share(_length, page), Share(length, page));
        }

        _length = length;
    }

    private static int Share(long length, int page) => (int)Math.Clamp(length - ((long)page * PerPage), 0, PerPage);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T First(in MemoryBudget.Page page, nuint skip = 0) =>
        ref Unsafe.Add(ref Unsafe.As<byte, T>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(page.Bytes), page.Start)), skip);

    private readonly void ResizePage(ref MemoryBudget.Page page, int from, int to)
    {
        if (from == to)
        {
            return;
        }

        MemoryBudget.Page old = page;
        page = to == 0 ? default : memory.NewPage(to == PerPage ? MemoryBudget.PageBytes : to * Unsafe.SizeOf<T>());
        if (from > 0 && to > 0)
        {
            MemoryMarshal.CreateSpan(ref First(old), Math.Min(from, to)).CopyTo(MemoryMarshal.CreateSpan(ref First(page), to));
        }

        if (from > 0)
        {
            memory.Recycle(old);
        }
    }
}
