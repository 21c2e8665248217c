# yaml-language-server: $schema=../../schemas/pipeline.schema.json
name: ${ORDERS_TOPIC:-orders}-enriched
kafka:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
registry:
  folder: ${SCHEMA_FOLDER:-../../schemas}
input: ${ORDERS_TOPIC:-orders}
timeZone: America/New_York
steps:
  - where: qty > 0
  - set:
      due_date: date_add(order_date, days)
      expires_at: TIMESTAMPADD(DAY, 5, created_at)
      renews_at: created_at + INTERVAL '1-2' YEAR TO MONTH
  - drop: [note]
output: ${ORDERS_TOPIC:-orders}-enriched
