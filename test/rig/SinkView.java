import com.fasterxml.jackson.databind.*;
import io.apicurio.registry.utils.converter.avro.AvroData;
import java.util.*;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.connect.json.JsonConverter;

/** For each schema and Avro body on standard input, prints a line of JSON: what a Connect sink is given, or the error. */
public class SinkView {
  public static void main(String[] args) throws Exception {
    var json = new ObjectMapper();
    var printer = new JsonConverter();
    printer.configure(Map.of("replace.null.with.default", false), false);
    for (JsonNode given : json.readTree(System.in)) {
      try {
        var schema = new Schema.Parser().parse(given.get("schema").toString());
        var decoder = DecoderFactory.get().binaryDecoder(given.get("body").binaryValue(), null);
        var converted = new AvroData(1).toConnectData(schema, new GenericDatumReader<>(schema).read(null, decoder));
        System.out.writeBytes(printer.fromConnectData("", converted.schema(), converted.value()));
      } catch (RuntimeException error) {
        System.out.writeBytes(json.writeValueAsBytes(Map.of("error", error.toString())));
      }
      System.out.println();
    }
  }
}
