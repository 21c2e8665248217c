// `compile` inside a kafkajs consumer that you already have.
const avsc = require('avsc');
const { Kafka, logLevel } = require('kafkajs');
const { col, compile, date_add, expr, filter, lit } = require('tidemill');

const {
  KAFKA_BROKERS = 'localhost:9092',
  REGISTRY_URL = 'http://localhost:8081',
  TOPIC = 'orders',
} = process.env;

const query = filter(col('qty').gt(0)).select(
  'order_id',
  date_add(col('order_date'), lit(7)).alias('end'),
  col('created_at').plus(expr("INTERVAL '1-6' YEAR TO MONTH")).alias('review_at'),
);

const jobs = new Map();

/** Compiled once for each writer schema. */
async function jobFor(schemaId) {
  if (!jobs.has(schemaId)) {
    const { schema } = await (await fetch(`${REGISTRY_URL}/schemas/ids/${schemaId}`)).json();
    jobs.set(schemaId, { job: compile(query, { schema }), type: avsc.Type.forSchema(JSON.parse(schema)) });
  }
  return jobs.get(schemaId);
}

async function eachMessage({ topic, partition, message }) {
  if (message.value === null) return;
  const { job, type } = await jobFor(message.value.readInt32BE(1));
  const body = message.value.subarray(5);
  // From bytes to bytes is the fast way. An object that you have decoded already works too.
  const bytes = job.apply(body, { topic, partition, ...message });
  if (bytes) console.log(bytes.toString('hex'), JSON.stringify(job.applyToObject(type.fromBuffer(body))));
}

async function main() {
  const kafka = new Kafka({ brokers: KAFKA_BROKERS.split(','), logLevel: logLevel.ERROR });
  const consumer = kafka.consumer({ groupId: `${TOPIC}-printer` });
  await consumer.subscribe({ topic: TOPIC, fromBeginning: true });
  await consumer.run({ eachMessage });
}

main();
