import java.util.*;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.sink.*;

/** A sink connector that does nothing, so that a real Kafka Connect worker has something to run. */
public class IdleSink extends SinkConnector {
  private Map<String, String> config;

  public String version() { return "1"; }
  public void start(Map<String, String> config) { this.config = config; }
  public void stop() {}
  public ConfigDef config() { return new ConfigDef(); }
  public Class<Idle> taskClass() { return Idle.class; }
  public List<Map<String, String>> taskConfigs(int count) { return List.of(config); }
  public boolean alterOffsets(Map<String, String> config, Map<org.apache.kafka.common.TopicPartition, Long> offsets) { return true; }

  public static class Idle extends SinkTask {
    public String version() { return "1"; }
    public void start(Map<String, String> config) {}
    public void put(Collection<SinkRecord> records) {}
    public void stop() {}
  }
}
