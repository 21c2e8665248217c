import java.io.*;
import java.nio.ByteBuffer;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import org.apache.avro.Schema;
import org.apache.avro.generic.*;
import org.apache.avro.io.*;

/** Made-up orders, framed for a registry. Fields beyond an order's own are filled by their type. */
final class Orders {
  static final int PREFIX_BYTES = 5;
  static final DateTimeFormatter WALL_CLOCK = DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss");
  private static final long FIRST_MICROS = 1_700_000_000_000_000L;
  private static final long DAY_MICROS = 86_400_000_000L;
  private static final String NOTE = "if nobody is in, please ring at number twelve or try on Saturday";

  private final Random random = new Random(1);
  private final GenericRecord order;
  private final Writer writer;
  String customer;

  Orders(Schema schema, int schemaId) {
    order = new GenericData.Record(schema);
    writer = new Writer(schema, schemaId);
  }

  byte[] next(long id) {
    customer = "customer-" + random.nextInt(100_000);
    long created = FIRST_MICROS + random.nextLong(730 * DAY_MICROS);
    for (Schema.Field field : order.getSchema().getFields()) order.put(field.pos(), valueOf(field, id, created));
    return writer.write(order);
  }

  private Object valueOf(Schema.Field field, long id, long created) {
    Schema.Type type = field.schema().getType();
    return switch (field.name()) {
      case "order_id" -> id;
      case "customer" -> customer;
      case "sku" -> "SKU-GARDENS-" + random.nextInt(5000);
      case "country" -> "US";
      case "qty" -> 1 + random.nextInt(5);
      case "order_date" -> (int) (created / DAY_MICROS);
      case "days" -> random.nextInt(30);
      case "created_at" -> type == Schema.Type.LONG
          ? (Object) created
          : WALL_CLOCK.format(LocalDateTime.ofEpochSecond(created / 1_000_000, 0, ZoneOffset.UTC));
      case "note" -> id % 2 == 0 ? NOTE : null;
      default -> switch (type) {
        case INT -> random.nextInt(1000);
        case LONG -> random.nextLong(1L << 32);
        case DOUBLE -> random.nextInt(100_000) / 100.0;
        case BOOLEAN -> random.nextBoolean();
        default -> "text-" + random.nextInt(1000);
      };
    };
  }

  /** Reuses its buffer and its encoder. */
  static final class Writer {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final BinaryEncoder encoder = EncoderFactory.get().binaryEncoder(bytes, null);
    private final DatumWriter<GenericRecord> writer;
    private final byte[] prefix;

    Writer(Schema schema, int schemaId) {
      writer = new GenericDatumWriter<>(schema);
      prefix = ByteBuffer.allocate(PREFIX_BYTES).putInt(1, schemaId).array();
    }

    byte[] write(GenericRecord record) {
      try {
        bytes.reset();
        bytes.write(prefix);
        writer.write(record, encoder);
        encoder.flush();
        return bytes.toByteArray();
      } catch (IOException error) {
        throw new UncheckedIOException(error);
      }
    }
  }
}
