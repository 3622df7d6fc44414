using System.Text;
using Confluent.Kafka;
using Wrs.Tests.Harness;

namespace Wrs.Tests.Integration.Worker;

/// <summary>Every other test trusts the reader to notice an estimate that goes back.</summary>
public sealed class EstimatesReaderTests(SharedBroker broker)
{
    [Theory]
    [InlineData("""{"sequence":4,"events":11}""")]
    [InlineData("""{"sequence":6,"events":9}""")]
    public async Task AnEstimateThatGoesBackFailsTheTest(string second)
    {
        await using TestJob job = await broker.NewJobAsync(partitions: 1);
        foreach (string record in new[] { """{"sequence":5,"events":10}""", second })
        {
            job.Writer.Write(new Message<byte[]?, byte[]?> { Key = "global"u8.ToArray(), Value = Encoding.UTF8.GetBytes(record) });
        }

        var reader = new EstimatesReader(job.Cluster, job.Input);

        await Assert.ThrowsAsync<InvalidDataException>(() => Wait.UntilAsync("a second estimate", () => reader.History.Count == 2));
    }
}
