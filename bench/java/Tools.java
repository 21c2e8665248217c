import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.CRC32C;
import org.apache.avro.Schema;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.*;

/** Fills topics and reads them back, with Java's own clients. Settings come last, as key=value. */
public final class Tools {
  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "load" -> load(args[1], orders(args), Long.parseLong(args[4]), settings(args, 5));
      case "latency" -> latency(args[1], orders(args), Integer.parseInt(args[4]), Integer.parseInt(args[5]), args[6], settings(args, 7));
      case "trickle" -> trickle(args[1], orders(args), Integer.parseInt(args[4]), settings(args, 5));
      case "follow" -> follow(args[1], settings(args, 2));
      default -> digest(args[1], settings(args, 2));
    }
  }

  static Properties settings(String[] args, int first) {
    var settings = new Properties();
    for (int i = first; i < args.length; i++) settings.put(args[i].split("=")[0], args[i].split("=")[1]);
    return settings;
  }

  private static Orders orders(String[] args) {
    return new Orders(new Schema.Parser().parse(args[2]), Integer.parseInt(args[3]));
  }

  private static KafkaProducer<String, byte[]> producer(Properties settings) {
    return new KafkaProducer<>(settings, new StringSerializer(), new ByteArraySerializer());
  }

  private static KafkaConsumer<byte[], byte[]> reader(String topic, Properties settings) {
    settings.putAll(Map.of("isolation.level", "read_committed", "max.poll.records", "20000"));
    var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    consumer.assign(consumer.partitionsFor(topic).stream().map(info -> new TopicPartition(topic, info.partition())).toList());
    consumer.seekToBeginning(consumer.assignment());
    return consumer;
  }

  private static void load(String topic, Orders orders, long count, Properties settings) {
    try (var producer = producer(settings)) {
      for (long id = 0; id < count; id++) {
        byte[] value = orders.next(id);
        producer.send(new ProducerRecord<>(topic, orders.customer, value));
      }
    }
  }

  /** Sends at a steady rate, to each partition in turn, until it is killed. */
  private static void trickle(String topic, Orders orders, int perSecond, Properties settings) {
    var producer = producer(settings);
    int partitions = producer.partitionsFor(topic).size();
    long start = System.nanoTime();
    for (long id = 0; ; id++) {
      LockSupport.parkNanos(start + id * 1_000_000_000L / perSecond - System.nanoTime());
      byte[] value = orders.next(id);
      producer.send(new ProducerRecord<>(topic, (int) (id % partitions), orders.customer, value));
    }
  }

  /** A member of a group that reads until it is killed, and prints how many records it has had. */
  private static void follow(String topic, Properties settings) {
    var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    consumer.subscribe(List.of(topic));
    for (long count = 0; ; ) {
      int received = consumer.poll(Duration.ofSeconds(1)).count();
      count += received;
      if (received > 0) System.out.println(count);
    }
  }

  /** Prints the number of records, and a checksum of each partition's keys, timestamps and Avro bodies in order. */
  private static void digest(String topic, Properties settings) {
    try (var consumer = reader(topic, settings)) {
      var ends = consumer.endOffsets(consumer.assignment());
      var checksums = new TreeMap<Integer, CRC32C>();
      var timestamp = ByteBuffer.allocate(Long.BYTES);
      long count = 0;
      while (ends.keySet().stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(100))) {
          var checksum = checksums.computeIfAbsent(record.partition(), partition -> new CRC32C());
          checksum.update(record.key());
          checksum.update(timestamp.putLong(0, record.timestamp()).array());
          checksum.update(record.value(), Orders.PREFIX_BYTES, record.value().length - Orders.PREFIX_BYTES);
          count++;
        }
      }
      System.out.println(count + " " + checksums.values().stream().map(CRC32C::getValue).toList());
    }
  }

  /** Sends at a steady rate. Prints the median and the 99th percentile of the second half, in milliseconds. */
  private static void latency(String input, Orders orders, int count, int perSecond, String output, Properties settings) throws Exception {
    long[] delays = new long[count];
    var producer = producer(settings);
    var consumer = reader(output, settings);
    var sender = new Thread(() -> {
      long start = System.nanoTime();
      for (int id = 0; id < count; id++) {
        // Measured from when it was due, so that a stall of the sender cannot hide one of the job.
        long due = start + id * 1_000_000_000L / perSecond;
        while (System.nanoTime() < due) LockSupport.parkNanos(due - System.nanoTime());
        byte[] value = orders.next(id);
        var record = new ProducerRecord<>(input, orders.customer, value);
        record.headers().add("due", ByteBuffer.allocate(Long.BYTES).putLong(due).array());
        producer.send(record);
      }
      producer.close();
    });
    sender.start();
    for (int received = 0; received < count; ) {
      for (var record : consumer.poll(Duration.ofMillis(100)))
        delays[received++] = System.nanoTime() - ByteBuffer.wrap(record.headers().lastHeader("due").value()).getLong();
    }
    sender.join();
    consumer.close();
    long[] warm = Arrays.stream(delays, count / 2, count).sorted().toArray();
    System.out.println(warm[warm.length / 2] / 1e6 + " " + warm[warm.length * 99 / 100] / 1e6);
  }
}
