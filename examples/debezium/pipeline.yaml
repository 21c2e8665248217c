# yaml-language-server: $schema=../../schemas/pipeline.schema.json
#
# Adds a due date to each row image of a Debezium topic. The result is still a change event: a delete
# keeps its null `after`, and tombstones pass through. Try it without Kafka:
#
#   tidemill apply pipeline.yaml changes.jsonl --schema envelope.avsc
name: invoices-with-due-dates
kafka:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
registry:
  url: ${REGISTRY_URL:-http://localhost:8081}
input: shop.public.invoices
steps:
  # Both images get the column, so that they keep sharing one record type.
  - set:
      before.due_date: date_add(before.issued_on, before.days_to_pay)
      after.due_date: date_add(after.issued_on, after.days_to_pay)
output: shop.public.invoices.enriched
delivery: exactly-once
