using System.Net;
using System.Net.Sockets;

namespace Wrs.Tests.Harness;

/// <summary>Hands out loopback ports, each once.</summary>
public static class FreePort
{
    // Below the range that outgoing connections draw from, so a port stays free while its server starts or restarts.
    private const int First = 20_000;
    private const int Count = 12_000;

    private static int _cursor = Random.Shared.Next(Count);

    public static int Next()
    {
        for (int tries = 1; ; tries++)
        {
            int port = First + (Interlocked.Increment(ref _cursor) % Count);
            try
            {
                using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException) when (tries < 100)
            {
            }
        }
    }
}
