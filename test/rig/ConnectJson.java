import java.io.*;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.*;
import org.apache.kafka.connect.data.*;
import org.apache.kafka.connect.json.JsonConverter;

/**
 * Connect's JsonConverter. It prints one order with decimals in Base64 and one with numbers. Then, for each envelope on
 * standard input, it prints a line with the fields that a sink is given.
 */
public class ConnectJson {
  public static void main(String[] args) throws Exception {
    var schema = SchemaBuilder.struct().name("shop.Order")
        .field("id", Schema.INT64_SCHEMA)
        .field("price", Decimal.schema(2))
        .field("placed", Timestamp.SCHEMA)
        .field("state", SchemaBuilder.string().optional().defaultValue("new").build())
        .field("sizes", SchemaBuilder.map(Schema.INT32_SCHEMA, Schema.STRING_SCHEMA).build())
        .field("rates", SchemaBuilder.map(Schema.STRING_SCHEMA, Schema.FLOAT32_SCHEMA).build())
        .build();
    var order = new Struct(schema)
        .put("id", Long.MAX_VALUE)
        .put("price", new BigDecimal("-12.50"))
        .put("placed", new java.util.Date(1706691600123L))
        .put("sizes", Map.of(1, "S"))
        .put("rates", Map.of("vat", 0.1f));
    for (var format : List.of("BASE64", "NUMERIC"))
      System.out.println(new String(converter(format).fromConnectData("", schema, order), StandardCharsets.UTF_8));

    var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = lines.readLine()) != null; ) {
      var row = (Struct) converter("BASE64").toConnectData("", line.getBytes(StandardCharsets.UTF_8)).value();
      row.validate();
      var fields = new StringJoiner(" ", row.schema().name() + " ", "");
      for (var field : row.schema().fields()) {
        Object value = row.get(field);
        fields.add(field.name() + "=" + (value instanceof java.util.Date date ? date.toInstant() : value));
      }
      System.out.println(fields);
    }
  }

  static JsonConverter converter(String decimalFormat) {
    var converter = new JsonConverter();
    converter.configure(Map.of("decimal.format", decimalFormat), false);
    return converter;
  }
}
