import com.fasterxml.jackson.databind.*;
import com.sun.net.httpserver.*;
import java.net.*;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.*;
import org.apache.kafka.common.acl.*;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.quota.*;
import org.apache.kafka.common.resource.*;
import org.apache.kafka.common.serialization.*;

/** Apache Kafka's own clients behind a port on loopback, so that tests see a cluster as Java programs do. */
public class JavaClient {
  static final ObjectMapper JSON = new ObjectMapper();
  static final Map<Object, Admin> admins = new ConcurrentHashMap<>();
  static final Map<Object, KafkaProducer<byte[], byte[]>> producers = new ConcurrentHashMap<>();

  public static void main(String[] args) throws Exception {
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", JavaClient::answer);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("port " + server.getAddress().getPort() + ".");
  }

  static void answer(HttpExchange exchange) throws java.io.IOException {
    int status = 200;
    Object result;
    try {
      result = perform(exchange.getRequestURI().getPath().substring(1), JSON.readTree(exchange.getRequestBody()));
    } catch (Throwable error) {
      status = 500;
      result = error.toString();
    }
    exchange.getResponseHeaders().set("Connection", "close");
    exchange.sendResponseHeaders(status, 0);
    JSON.writeValue(exchange.getResponseBody(), result);
  }

  @SuppressWarnings("unchecked")
  static Object perform(String operation, JsonNode request) throws Exception {
    Map<String, Object> config = JSON.convertValue(request.get("config"), Map.class);
    if (operation.equals("produce")) return produce(config, request);
    if (operation.equals("consume")) return consume(config, request);
    Admin admin = admins.computeIfAbsent(config, key -> Admin.create(config));
    String topic = request.path("topic").asText();
    String group = request.path("group").asText();
    int count = request.path("count").asInt();
    var partition = new TopicPartition(topic, request.path("partition").asInt());
    Map<String, String> settings = JSON.convertValue(request.get("settings"), Map.class);
    var resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    switch (operation) {
      case "createTopic" -> admin.createTopics(List.of(newTopic(topic, count, request).configs(settings))).all().get();
      case "deleteTopic" -> admin.deleteTopics(List.of(topic)).all().get();
      case "addPartitions" -> admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(count))).all().get();
      case "deleteRecords" -> admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(count))).all().get();
      case "commit" -> admin.alterConsumerGroupOffsets(group, Map.of(partition, new OffsetAndMetadata(count))).all().get();
      case "deleteGroup" -> {
        admin.removeMembersFromConsumerGroup(group, new RemoveMembersFromConsumerGroupOptions()).all().get();
        admin.deleteConsumerGroups(List.of(group)).all().get();
      }
      case "configure" -> {
        var changes = settings.entrySet().stream()
            .map(entry -> new AlterConfigOp(new ConfigEntry(entry.getKey(), entry.getValue()), AlterConfigOp.OpType.SET));
        admin.incrementalAlterConfigs(Map.of(resource, changes.toList())).all().get();
      }
      case "setQuota" -> {
        var changes = settings.entrySet().stream()
            .map(entry -> new ClientQuotaAlteration.Op(entry.getKey(), entry.getValue() == null ? null : Double.valueOf(entry.getValue())));
        admin.alterClientQuotas(List.of(new ClientQuotaAlteration(quotaEntity(request), changes.toList()))).all().get();
      }
      case "quota" -> {
        var found = admin.describeClientQuotas(ClientQuotaFilter.all()).entities().get();
        return found.getOrDefault(quotaEntity(request), Map.of());
      }
      case "allow" -> {
        var pattern = new ResourcePattern(ResourceType.fromString(settings.get("type")), settings.get("prefix"), PatternType.PREFIXED);
        var entry = new AccessControlEntry(settings.get("principal"), "*", AclOperation.fromString(settings.get("operation")), AclPermissionType.ALLOW);
        admin.createAcls(List.of(new AclBinding(pattern, entry))).all().get();
      }
      case "moveLeader" -> {
        var replicas = new ArrayList<>(describe(admin, topic).get(partition.partition()).replicas().stream().map(Node::id).toList());
        Collections.rotate(replicas, 1);
        admin.alterPartitionReassignments(Map.of(partition, Optional.of(new NewPartitionReassignment(replicas)))).all().get();
        admin.electLeaders(ElectionType.PREFERRED, Set.of(partition)).partitions().get();
      }
      case "brokers" -> {
        return admin.describeCluster().nodes().get().stream().map(Node::id).toList();
      }
      case "topics" -> {
        return admin.listTopics().names().get();
      }
      case "settings" -> {
        var found = new TreeMap<String, String>();
        admin.describeConfigs(List.of(resource)).all().get().get(resource).entries().forEach(entry -> found.put(entry.name(), entry.value()));
        return found;
      }
      case "partitions" -> {
        return describe(admin, topic).stream()
            .map(info -> Map.of("leader", info.leader() == null ? -1 : info.leader().id(), "inSync", info.isr().size(), "replicas", info.replicas().size()))
            .toList();
      }
      case "ends" -> {
        var wanted = new LinkedHashMap<TopicPartition, OffsetSpec>();
        for (var info : describe(admin, topic)) wanted.put(new TopicPartition(topic, info.partition()), OffsetSpec.latest());
        var isolation = IsolationLevel.valueOf("READ_" + request.get("of").asText().toUpperCase());
        var found = admin.listOffsets(wanted, new ListOffsetsOptions(isolation)).all().get();
        return wanted.keySet().stream().map(place -> found.get(place).offset()).toList();
      }
      case "committed" -> {
        var found = new TreeMap<String, Long>();
        admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata().get().forEach((place, at) -> found.put(place.toString(), at.offset()));
        return found;
      }
      case "group" -> {
        var found = admin.describeConsumerGroups(List.of(group)).all().get().get(group);
        var members = found.members().stream().map(member -> Map.of(
            "id", member.consumerId(),
            "partitions", member.assignment().topicPartitions().stream().map(Object::toString).sorted().toList()));
        return Map.of("state", found.groupState().toString(), "coordinator", found.coordinator().id(), "members", members.toList());
      }
      case "logFolder" -> {
        return admin.describeLogDirs(List.of(1)).allDescriptions().get().get(1).keySet().iterator().next();
      }
      default -> throw new IllegalArgumentException(operation);
    }
    return null;
  }

  static NewTopic newTopic(String topic, int count, JsonNode request) {
    if (!request.has("assignment")) {
      Optional<Short> replicas = request.has("replicas") ? Optional.of(request.get("replicas").shortValue()) : Optional.empty();
      return new NewTopic(topic, Optional.of(count), replicas);
    }
    var assignment = new HashMap<Integer, List<Integer>>();
    for (JsonNode brokers : request.get("assignment")) assignment.put(assignment.size(), List.of(JSON.convertValue(brokers, Integer[].class)));
    return new NewTopic(topic, assignment);
  }

  static ClientQuotaEntity quotaEntity(JsonNode request) {
    return new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, request.get("clientId").asText()));
  }

  static List<TopicPartitionInfo> describe(Admin admin, String topic) throws Exception {
    return admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions();
  }

  /** A transactional producer lives on between requests, so that a test can leave a transaction open. */
  static Object produce(Map<String, Object> config, JsonNode request) throws Exception {
    boolean isTransactional = config.containsKey("transactional.id");
    var producer = producers.remove(config);
    if (producer == null) {
      producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
      if (isTransactional) producer.initTransactions();
      if (isTransactional) producer.beginTransaction();
    }
    String then = request.path("then").asText("commit");
    try {
      send(producer, request);
    } catch (Exception error) {
      // Left open, it would go on asking the broker for a topic that may be gone.
      producer.close(Duration.ZERO);
      throw error;
    }
    if (then.equals("wait")) producers.put(config, producer);
    else if (isTransactional && then.equals("abort")) producer.abortTransaction();
    else if (isTransactional) producer.commitTransaction();
    if (!then.equals("wait")) producer.close();
    return null;
  }

  static void send(KafkaProducer<byte[], byte[]> producer, JsonNode request) throws Exception {
    var sent = new ArrayList<Future<RecordMetadata>>();
    for (JsonNode given : request.get("records")) {
      var record = new ProducerRecord<>(
          request.get("topic").asText(),
          given.has("partition") ? Integer.valueOf(given.get("partition").asInt()) : null,
          given.has("timestamp") ? Long.valueOf(given.get("timestamp").asLong()) : null,
          given.get("key").binaryValue(),
          given.get("value").binaryValue());
      for (JsonNode header : given.path("headers")) record.headers().add(header.get(0).asText(), header.get(1).binaryValue());
      sent.add(producer.send(record));
    }
    producer.flush();
    for (var acknowledgement : sent) acknowledgement.get();
  }

  /** Up to where the topic ends now. With `partition`, that one alone. */
  static Object consume(Map<String, Object> config, JsonNode request) {
    String topic = request.get("topic").asText();
    try (var consumer = new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream()
          .map(info -> new TopicPartition(topic, info.partition()))
          .filter(place -> place.partition() == request.path("partition").asInt(place.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      var records = new ArrayList<Object>();
      while (partitions.stream().anyMatch(place -> consumer.position(place) < ends.get(place))) {
        for (var record : consumer.poll(Duration.ofMillis(50))) {
          var headers = new ArrayList<Object>();
          for (var header : record.headers()) headers.add(Arrays.asList(header.key(), header.value()));
          records.add(Arrays.asList(record.partition(), record.offset(), record.timestamp(), record.key(), record.value(), headers));
        }
      }
      return records;
    }
  }
}
