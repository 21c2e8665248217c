# Kafka, a registry and two workers, to try things out. Its data goes when its containers do.
#
#   TIDEMILL_PASSWORD=choose-one docker compose -f deploy/compose.yaml up --build
name: tidemill

x-worker: &worker
  build: { context: .., dockerfile: deploy/Dockerfile }
  environment:
    KAFKA_BROKERS: kafka:19092
    REGISTRY_URL: http://registry:8081
    HTTP_HOST: 0.0.0.0
    TIDEMILL_PASSWORD: ${TIDEMILL_PASSWORD:?set a password for the REST API}
  volumes: ['./worker.yaml:/etc/tidemill/worker.yaml:ro']
  read_only: true
  stop_grace_period: 35s
  # A worker waits for Kafka and the registry by itself.
  depends_on: [kafka, registry]
  healthcheck:
    test:
      [
        CMD,
        node,
        -e,
        "fetch('http://127.0.0.1:8083/readyz').then((answer) => process.exit(answer.ok ? 0 : 1))",
      ]
    interval: 10s

services:
  kafka:
    image: apache/kafka:4.1.0
    ports: ['127.0.0.1:9092:9092']
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INNER://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://localhost:9092,INNER://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INNER
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0

  registry:
    image: confluentinc/cp-schema-registry:8.0.0
    ports: ['127.0.0.1:8081:8081']
    depends_on: [kafka]
    restart: on-failure
    environment:
      SCHEMA_REGISTRY_HOST_NAME: registry
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: kafka:19092
      SCHEMA_REGISTRY_KAFKASTORE_TOPIC_REPLICATION_FACTOR: 1

  worker-1:
    <<: *worker
    ports: ['127.0.0.1:8083:8083']

  worker-2:
    <<: *worker
    ports: ['127.0.0.1:8084:8083']
