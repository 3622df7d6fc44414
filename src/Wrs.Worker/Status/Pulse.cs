namespace Wrs.Worker.Status;

/// <summary>A loop's sign of life. Every wait on a broker is shorter than the limit and beats when it ends, so an outage is not taken for a hang.</summary>
internal sealed class Pulse(TimeProvider time)
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);
    private long _last = time.GetTimestamp();

    public bool IsStuck => time.GetElapsedTime(Volatile.Read(ref _last)) > Limit;

    public void Beat() => Volatile.Write(ref _last, time.GetTimestamp());
}
