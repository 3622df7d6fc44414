using System.Text;

namespace Wrs.Worker.State;

/// <summary>Small structures to and from bytes. What is read here has already passed its checksum.</summary>
internal static class Binary
{
    public static byte[] Write(Action<BinaryWriter> write)
    {
        var bytes = new MemoryStream();
        Write(bytes, write);
        return bytes.ToArray();
    }

    public static void Write(Stream stream, Action<BinaryWriter> write)
    {
        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        write(writer);
    }

    public static T Read<T>(ReadOnlySpan<byte> bytes, Func<BinaryReader, T> read) => Read(new MemoryStream(bytes.ToArray()), read);

    public static T Read<T>(Stream stream, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        return read(reader);
    }

    public static void WriteSized(this BinaryWriter writer, byte[] bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadSized(this BinaryReader reader) => reader.ReadBytes(reader.Read7BitEncodedInt());

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    public static List<T> ReadList<T>(this BinaryReader reader, Func<BinaryReader, T> read)
    {
        List<T> items = [];
        for (int left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            items.Add(read(reader));
        }

        return items;
    }
}
