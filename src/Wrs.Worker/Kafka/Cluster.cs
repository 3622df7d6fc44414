using System.Diagnostics;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Kafka;

/// <summary>A replica's connection to the cluster. It builds every client, so their logs and errors arrive in one place.</summary>
internal sealed class Cluster : IDisposable
{
    /// <summary>The limit on any one request, so that no thread is out of touch for long.</summary>
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(5);

    private volatile Error? _lastError;
    private volatile Error? _refusal;

    public Cluster(WorkerSettings settings, ILogger logger, bool isMock = false)
    {
        (Settings, Logger, IsMock) = (settings, logger, isMock);
        Admin = Build(new AdminClientBuilder(ClientSettings.Admin(settings)).SetLogHandler((_, line) => Log(line)).SetErrorHandler((_, error) => Note(error)).Build);
    }

    public WorkerSettings Settings { get; }

    public ILogger Logger { get; }

    /// <summary>librdkafka's mock, which answers few administrative requests and creates topics on first use.</summary>
    public bool IsMock { get; }

    public IAdminClient Admin { get; }

    public IConsumer<TKey, TValue> Consumer<TKey, TValue>(ConsumerBuilder<TKey, TValue> builder) =>
        Build(builder.SetLogHandler((_, line) => Log(line)).SetErrorHandler((_, error) => Note(error)).Build);

    public IProducer<byte[]?, byte[]?> Producer(ProducerConfig config) =>
        Build(new ProducerBuilder<byte[]?, byte[]?>(config).SetLogHandler((_, line) => Log(line)).SetErrorHandler((_, error) => Note(error)).Build);

    /// <summary>Null if a broker answers; otherwise why not, in plain words.</summary>
    public string? Probe()
    {
        try
        {
            Admin.GetMetadata(Settings.Inputs[0], RequestTimeout);
            (_lastError, _refusal) = (null, null);
            return null;
        }
        catch (KafkaException failure)
        {
            return $"No Kafka broker answers at {Settings.Kafka.Brokers} ({(_refusal ?? _lastError ?? failure.Error).Reason}). Check --brokers, the network and the TLS and SASL properties";
        }
    }

    /// <summary>Stops unless a broker answers. It tries again for as long as another try would end within the patience.</summary>
    public void RequireReachable(TimeSpan patience)
    {
        for (long began = Stopwatch.GetTimestamp(); Probe() is { } unreachable; Thread.Sleep(100))
        {
            ThrowIfRefused();
            if (Stopwatch.GetElapsedTime(began) + RequestTimeout > patience)
            {
                throw new StopException($"{unreachable}.");
            }
        }
    }

    /// <summary>A wrong password or certificate will not come right by waiting.</summary>
    public void ThrowIfRefused()
    {
        if (_refusal is { } refusal)
        {
            throw new StopException(refusal.Code == ErrorCode.Local_Authentication
                ? $"The broker refused the credentials ({refusal.Reason}). Check sasl.username, sasl.password and sasl.mechanism."
                : $"The broker's certificate is not trusted ({refusal.Reason}). Check ssl.ca.location, and that the certificate names the host in --brokers.");
        }
    }

    public void Dispose() => Admin.Dispose();

    private static T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception wrong) when (wrong is InvalidOperationException or ArgumentException)
        {
            throw new UsageException($"The Kafka properties cannot be used: {wrong.Message}");
        }
    }

    // librdkafka repeats itself for every client and attempt. What matters is told once, by whoever is held up.
    private void Log(LogMessage line) => Logger.LogDebug("librdkafka {Facility}: {Line}", line.Facility, line.Message);

    private void Note(Error error)
    {
        bool refused = (error.Code == ErrorCode.Local_Authentication && !error.Reason.Contains("Disconnected", StringComparison.Ordinal) && !error.Reason.Contains("Timed out", StringComparison.Ordinal))
            || (error.Code == ErrorCode.Local_Ssl && error.Reason.Contains("certificate verify failed", StringComparison.Ordinal));
        if (refused)
        {
            _refusal = error;
        }
        else if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            _lastError = error;
        }
    }
}
