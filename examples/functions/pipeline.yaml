# yaml-language-server: $schema=../../schemas/pipeline.schema.json
name: orders-with-ship-dates
kafka:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
registry:
  url: ${REGISTRY_URL:-http://localhost:8081}
input: orders
functions: [./business-days.js]
steps:
  - sql: SELECT order_id, add_business_days(order_date, days) AS ships_on FROM orders
output: orders-with-ship-dates
onError: { deadLetter: orders-dead }
