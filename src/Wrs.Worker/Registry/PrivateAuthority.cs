using System.Reflection;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Confluent.SchemaRegistry;

namespace Wrs.Worker.Registry;

/// <summary>
/// Makes the registry client verify its server against a private authority. The client's own setting for this only looks for the authority
/// among the certificates that the server sends, so it turns away the usual server, which sends just its own. It has no way to be
/// given another check, so its connections are replaced through reflection. A test fails if a new version of the client breaks that.
/// </summary>
internal static class PrivateAuthority
{
    /// <exception cref="CryptographicException">The file holds no certificate.</exception>
    public static void Trust(CachedSchemaRegistryClient client, string pemFile)
    {
        X509ChainPolicy policy = new() { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        policy.CustomTrustStore.ImportFromPemFile(pemFile);
        if (policy.CustomTrustStore.Count == 0)
        {
            throw new CryptographicException("The file holds no certificate.");
        }

        var connections = (List<HttpClient>)FieldOf(FieldOf(client, "restService"), "clients");
        for (int index = 0; index < connections.Count; index++)
        {
            using HttpClient replaced = connections[index];
            SocketsHttpHandler handler = new() { SslOptions = { CertificateChainPolicy = policy } };
            connections[index] = new(handler) { BaseAddress = replaced.BaseAddress, Timeout = replaced.Timeout };
        }
    }

    private static object FieldOf(object owner, string name) =>
        owner.GetType().GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(owner) ?? throw new MissingFieldException(owner.GetType().Name, name);
}
