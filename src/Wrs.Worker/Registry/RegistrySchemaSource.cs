using System.Net;
using System.Security.Cryptography;
using Confluent.SchemaRegistry;
using Wrs.Formats;
using Wrs.Formats.Messages;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Registry;

/// <summary>Schemas from a Confluent Schema Registry. Several threads may share it.</summary>
internal sealed class RegistrySchemaSource : ISchemaSource, IDisposable
{
    private const int SchemaNotFound = 40403;
    private const int MaxRemembered = 1000;

    // A request outlives the caller's wait, so that a slow registry's answer is there for the next try.
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(15);

    // Long enough to spare the registry a request for each bad record, short enough to notice a schema that is imported late.
    private static readonly TimeSpan MissingLifetime = TimeSpan.FromSeconds(10);

    private readonly CachedSchemaRegistryClient _client;
    private readonly TimeProvider _time;
    private readonly Dictionary<int, (Task<SchemaLookup> Answer, long Asked)> _requests = [];

    /// <exception cref="UsageException">The settings cannot be used.</exception>
    public RegistrySchemaSource(RegistrySettings settings, TimeProvider? time = null)
    {
        _time = time ?? TimeProvider.System;
        SchemaRegistryConfig config = new()
        {
            Url = settings.Url,
            RequestTimeoutMs = (int)RequestTimeout.TotalMilliseconds,

            // The client counts attempts here, and sleeps even after the last. Trying again is left to the caller.
            MaxRetries = 1,
            RetriesWaitMs = 1,
        };
        if (settings.Credentials is not null)
        {
            config.BasicAuthCredentialsSource = AuthCredentialsSource.UserInfo;
            config.BasicAuthUserInfo = settings.Credentials;
        }

        try
        {
            _client = new(config);
            if (settings.CaFile is not null)
            {
                PrivateAuthority.Trust(_client, settings.CaFile);
            }
        }
        catch (Exception error) when (error is ArgumentException or UriFormatException or CryptographicException or IOException or UnauthorizedAccessException)
        {
            // The client's own message may quote the credentials.
            throw new UsageException(
                "The schema registry's settings cannot be used. Give --schema-registry a URL, --schema-registry-auth user:password, and --schema-registry-ca a PEM certificate file.");
        }
    }

    /// <summary>The longest that <see cref="Find"/> blocks.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(2.5);

    public SchemaLookup Find(int id)
    {
        Task<SchemaLookup> answer = Ask(id);
        if (!answer.Wait(Patience))
        {
            return new SchemaLookup.Unavailable("The schema registry has not answered yet. Check that it is up, and that --schema-registry is its address.");
        }

        if (answer.Result is SchemaLookup.Unavailable)
        {
            lock (_requests)
            {
                _requests.Remove(id);
            }
        }

        return answer.Result;
    }

    public void Dispose() => _client.Dispose();

    private Task<SchemaLookup> Ask(int id)
    {
        lock (_requests)
        {
            if (_requests.TryGetValue(id, out (Task<SchemaLookup> Answer, long Asked) request)
                && !(request.Answer is { IsCompleted: true, Result: SchemaLookup.Missing } && _time.GetElapsedTime(request.Asked) > MissingLifetime))
            {
                return request.Answer;
            }

            if (_requests.Count == MaxRemembered)
            {
                _requests.Clear();
            }

            return (_requests[id] = (Task.Run(() => FetchAsync(id)), _time.GetTimestamp())).Answer;
        }
    }

    private async Task<SchemaLookup> FetchAsync(int id)
    {
        try
        {
            Schema schema = await _client.GetSchemaAsync(id);
            List<string> definitions = [];
            await CollectAsync(schema, definitions, []);
            return new SchemaLookup.Found(schema.SchemaType.ToString(), definitions);
        }
        catch (SchemaRegistryException error) when (error.ErrorCode == SchemaNotFound)
        {
            return new SchemaLookup.Missing();
        }
        catch (Exception error)
        {
            _client.ClearCaches(); // It would keep an empty answer for ever.

            // Only the registry's own word condemns a record. A bare 404 may come from a proxy or a wrong address.
            return new SchemaLookup.Unavailable(Explain(error));
        }
    }

    private async Task CollectAsync(Schema schema, List<string> definitions, HashSet<(string Subject, int Version)> seen)
    {
        // Only Avro needs its schema to be read.
        foreach (SchemaReference reference in schema.SchemaType == SchemaType.Avro ? schema.References ?? [] : [])
        {
            if (seen.Add((reference.Subject, reference.Version)))
            {
                await CollectAsync(await _client.GetRegisteredSchemaAsync(reference.Subject, reference.Version, ignoreDeletedSchemas: false), definitions, seen);
            }
        }

        definitions.Add(schema.SchemaString ?? throw new InvalidDataException("Its answer holds no schema."));
    }

    // The client passes on most failures as text alone.
    private static string Explain(Exception error) =>
        error is SchemaRegistryException { Status: HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden } || Mentions(error, "Unauthorized")
            ? "The schema registry refused the credentials. Set --schema-registry-auth to a user:password that may read schemas."
        : Mentions(error, "SSL")
            ? "No TLS connection could be made to the schema registry. Check the scheme and host in --schema-registry, and give a private authority with --schema-registry-ca."
        : $"The schema registry cannot be read ({SafeText.Show(error.Message, 300)}). Check that it is up, and that --schema-registry is its address.";

    private static bool Mentions(Exception error, string word) => error.Message.Contains(word, StringComparison.Ordinal);
}
