using Wrs.Tests.Harness;

namespace Wrs.Tests.Integration.Faults;

public sealed class TransactionalInputTests(SharedBroker broker)
{
    [Fact]
    public async Task AbortedInputIsNeverCountedEvenAcrossAKill()
    {
        await using TestJob job = await broker.NewJobAsync();
        job.TakeOverQuickly();
        using InputWriter writer = TransactionalWriter(job);
        WrsProcess worker = job.Start();
        foreach (var (round, events) in TestGraphs.Churn(seed: 1, 6000).Chunk(500).Index())
        {
            writer.Producer.BeginTransaction();
            Array.ForEach(events, edge => writer.Write(edge));
            writer.Write($$"""{"round":{{round}}}""");
            await writer.FlushAsync();
            if (round % 2 == 1)
            {
                writer.Producer.AbortTransaction();
                continue;
            }

            writer.Producer.CommitTransaction();
            Array.ForEach(events, job.Truth.Apply);
            if (round == 4)
            {
                await job.WaitForProgressAsync();
                await worker.KillAsync();
                job.Start();
            }
        }

        await job.WaitUntilExactAsync();

        // The input ends in aborted records and markers, which must not show as lag for ever.
        long end = (await job.Cluster.EndOffsetsAsync(job.Input)).Sum();
        await job.UntilAsync(() => job.Estimates.Global!.Offsets[job.Input].Values.Sum() >= end ? null : $"offsets that add up to {end}");
        Assert.Equal(6, (await job.Cluster.ReadAllAsync(job.DeadLetterTopic)).Count);
    }

    [Fact]
    public async Task AnOpenTransactionInOnePartitionDoesNotHoldBackTheOthers()
    {
        await using TestJob job = await broker.NewJobAsync(partitions: 2);
        using InputWriter writer = TransactionalWriter(job);
        var pending = new TestEdge("still", "open");
        writer.Producer.BeginTransaction();
        writer.Write(pending, partition: 0);
        await writer.FlushAsync();
        await job.SendAsync(TestGraphs.Churn(seed: 1, 1000), partition: 1);

        job.Start();
        await job.WaitUntilExactAsync();

        writer.Producer.CommitTransaction();
        job.Truth.Apply(pending);
        await job.WaitUntilExactAsync();
    }

    private static InputWriter TransactionalWriter(TestJob job)
    {
        var writer = new InputWriter(job.Cluster, job.Input, transactionalId: $"writer-of-{job.Input}");
        writer.Producer.InitTransactions(Wait.Deadline);
        return writer;
    }
}
