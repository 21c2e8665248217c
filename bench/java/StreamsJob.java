import java.io.*;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import org.apache.avro.Schema;
import org.apache.avro.generic.*;
import org.apache.avro.io.*;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.*;
import org.apache.kafka.streams.kstream.*;

/** The peer: each job written by hand for Kafka Streams, with no registry calls and with its objects reused. */
public final class StreamsJob {
  private static final ZoneId ZONE = ZoneId.of("America/New_York");
  private static final DateTimeFormatter WITH_OFFSET = DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ssXXX");

  private final DatumReader<GenericRecord> reader;
  private final Orders.Writer writer;
  private final GenericRecord order;
  private final GenericRecord result;
  private final int width;
  private final int orderDate;
  private final int days;
  private final int createdAt;
  private BinaryDecoder decoder;

  private StreamsJob(Schema input, Schema output) {
    reader = new GenericDatumReader<>(input);
    writer = new Orders.Writer(output, 1);
    order = new GenericData.Record(input);
    result = new GenericData.Record(output);
    width = input.getFields().size();
    orderDate = input.getField("order_date").pos();
    days = input.getField("days").pos();
    createdAt = input.getField("created_at").pos();
  }

  private byte[] enrich(byte[] value) {
    decoder = DecoderFactory.get().binaryDecoder(value, Orders.PREFIX_BYTES, value.length - Orders.PREFIX_BYTES, decoder);
    try {
      reader.read(order, decoder);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    for (int field = 0; field < width; field++) result.put(field, order.get(field));
    if (order.get(createdAt) instanceof Long micros) {
      var created = Instant.ofEpochSecond(Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1000L).atZone(ZONE);
      result.put(width, (Integer) order.get(orderDate) + (Integer) order.get(days));
      result.put(width + 1, microsOf(created.plusDays(5)));
      result.put(width + 2, microsOf(created.plusMonths(14)));
    } else {
      var created = LocalDateTime.parse(order.get(createdAt).toString(), Orders.WALL_CLOCK).atZone(ZONE);
      result.put(width, WITH_OFFSET.format(created.plusDays(5)));
    }
    return writer.write(result);
  }

  private static long microsOf(ZonedDateTime time) {
    return time.toEpochSecond() * 1_000_000 + time.getNano() / 1000;
  }

  /** Arguments: the input topic and schema, the output topic and schema, and then settings as key=value. */
  public static void main(String[] args) {
    Schema input = new Schema.Parser().parse(args[1]);
    Schema output = new Schema.Parser().parse(args[3]);
    var jobs = ThreadLocal.withInitial(() -> new StreamsJob(input, output));
    var bytes = Serdes.ByteArray();
    var topology = new StreamsBuilder();
    topology.stream(args[0], Consumed.with(bytes, bytes)).mapValues(value -> jobs.get().enrich(value)).to(args[2], Produced.with(bytes, bytes));
    new KafkaStreams(topology.build(), Tools.settings(args, 4)).start();
  }
}
