// A whole pipeline, started and stopped by a program.
import { col, date_add, start, withColumn } from 'tidemill';

const {
  KAFKA_BROKERS = 'localhost:9092',
  REGISTRY_URL = 'http://localhost:8081',
  TOPIC = 'orders',
} = process.env;

const pipeline = start({
  name: `${TOPIC}-embedded`,
  kafka: { brokers: KAFKA_BROKERS },
  registry: { url: REGISTRY_URL },
  input: TOPIC,
  steps: withColumn('due_date', date_add(col('order_date'), col('days'))).steps,
  output: `${TOPIC}-embedded`,
});

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => pipeline.stop());

await pipeline.finished;
console.log(`Wrote ${pipeline.status().written} records.`);
