namespace Wrs.Formats.Messages.Schemas;

/// <summary>Avro's binary primitives. Reading past the end or a malformed number gives zeros and sets <see cref="Fault"/>.</summary>
internal ref struct AvroInput(ReadOnlySpan<byte> data)
{
    private ReadOnlySpan<byte> _rest = data;

    /// <summary>The first thing that went wrong.</summary>
    public string? Fault { get; private set; }

    public readonly int Remaining => _rest.Length;

    public void Fail(string fault) => Fault ??= fault;

    /// <summary>Seven bits a byte, lowest first, with the sign in the lowest bit.</summary>
    public long ReadLong()
    {
        ulong bits = 0;
        for (int shift = 0; Take(1) is [byte next]; shift += 7)
        {
            if (shift == 63 && next > 1)
            {
                Fail("a number has more than 64 bits");
                break;
            }

            bits |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return (long)(bits >> 1) ^ -(long)(bits & 1);
            }
        }

        return 0;
    }

    /// <summary>Reads which of <paramref name="count"/> branches or symbols follows. False if it is none of them.</summary>
    public bool TryReadChoice(int count, out int choice)
    {
        long index = ReadLong();
        choice = (int)index;
        if ((ulong)index >= (ulong)count)
        {
            Fail("a union or enum has no such choice");
        }

        return Fault is null;
    }

    public ReadOnlySpan<byte> ReadBytes() => Take(ReadLong());

    public ReadOnlySpan<byte> Take(long length)
    {
        if ((ulong)length > (ulong)_rest.Length)
        {
            Fail("it ends too soon");
            return default;
        }

        ReadOnlySpan<byte> taken = _rest[..(int)length];
        _rest = _rest[(int)length..];
        return taken;
    }
}
