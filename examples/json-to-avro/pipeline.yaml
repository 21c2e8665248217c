# yaml-language-server: $schema=../../schemas/pipeline.schema.json
name: clicks-avro
kafka:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
registry:
  url: ${REGISTRY_URL:-http://localhost:8081}
input: clicks
format: json
columns: user_id BIGINT, url STRING, clicked_at TIMESTAMP
timeZone: Europe/Paris
steps:
  - set:
      host: parse_url(url, 'HOST')
      day: to_date(clicked_at)
output:
  topic: clicks-avro
  format: avro
  schema: { name: shop.Click }
onError: { deadLetter: clicks-dead }
