using Confluent.Kafka;
using Wrs.Worker.Log;

namespace Wrs.Worker.Kafka;

internal static class KafkaConversions
{
    public static TopicPartition ToKafka(this LogPartition partition) => new(partition.Topic, partition.Index);

    public static IEnumerable<TopicPartitionOffset> ToKafka(this IEnumerable<(LogPartition Partition, long Offset)> offsets) =>
        offsets.Select(entry => new TopicPartitionOffset(entry.Partition.ToKafka(), entry.Offset));
}
