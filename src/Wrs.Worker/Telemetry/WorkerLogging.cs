using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Wrs.Worker.Settings;

namespace Wrs.Worker.Telemetry;

/// <summary>Sends every log entry to standard error, as JSON or as text.</summary>
internal static class WorkerLogging
{
    public static ILoggerFactory Create(WorkerSettings settings) => LoggerFactory.Create(logging =>
    {
        logging.SetMinimumLevel(settings.LogLevel);

        // The web server would log every probe, and the host a stack trace for a start-up failure that we explain ourselves.
        logging.AddFilter("Microsoft", settings.LogLevel > LogLevel.Warning ? settings.LogLevel : LogLevel.Warning);
        logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

        if (WritesJson(settings.LogFormat))
        {
            logging.AddJsonConsole(json =>
            {
                json.UseUtcTimestamp = true;
                json.TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";
                json.JsonWriterOptions = new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
            });
        }
        else
        {
            logging.AddConsole(console => console.FormatterName = TextLogFormatter.FormatName);
            logging.AddConsoleFormatter<TextLogFormatter, ConsoleFormatterOptions>();
        }

        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
    });

    // Every .NET base image sets the variable. `docker run -it` still gets text, since a person is reading.
    private static bool WritesJson(LogFormat format) => format == LogFormat.Auto
        ? Environment.GetEnvironmentVariable("DOTNET_RUNNING_IN_CONTAINER") is "true" or "1" && Console.IsErrorRedirected
        : format == LogFormat.Json;
}
