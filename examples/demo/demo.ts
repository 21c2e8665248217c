// Feeds orders to a real Kafka, runs examples/orders/pipeline.yaml on them, and shows what comes out.
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ZoneId, ZonedDateTime, Instant, LocalDate } from '@js-joda/core';
import '@js-joda/timezone';
import avsc from 'avsc';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { fingerprint } from '../../src/formats/avro/fingerprint';
import { singleObjectPrefix } from '../../src/registry/framing';
import { parseSchema } from '../../src/formats/avro/parse-schema';
import { figure, paint, table } from '../../src/cli/terminal';
import { requireJava } from '../../test/rig/downloads';
import { startKafka } from '../../test/rig/kafka';
import { Child, cleanUp, exitOnSignals, scratchFolder } from '../../test/rig/processes';

const ROOT = join(__dirname, '../..');
const PIPELINE = join(ROOT, 'examples/orders/pipeline.yaml');
const ORDERS = Number(process.env.DEMO_ORDERS ?? 500_000);
const SHOWN = 6;

const say = (text: string) => console.log(paint('bold', `\n${text}`));

function order(id: number) {
  const created = Date.parse('2024-03-06T17:30:00Z') + (id % 500) * 2_000_000_000;
  return {
    ...{ order_id: id, customer: `customer-${id % 1000}`, sku: `SKU-${id % 97}`, country: 'US', note: null },
    ...{ amount: (id % 9000) / 100, qty: 1 + (id % 5), days: 7 + (id % 24) },
    order_date: Math.floor(created / 86_400_000),
    created_at: created * 1000,
  };
}

async function feed(kafka: Kafka, topic: string, schema: string) {
  const type = avsc.Type.forSchema(JSON.parse(schema));
  const prefix = Buffer.from(singleObjectPrefix(fingerprint(parseSchema(schema))));
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  for (let first = 0; first < ORDERS; first += 1000) {
    const orders = Array.from({ length: Math.min(1000, ORDERS - first) }, (_, i) => order(first + i));
    await producer.send({
      topic,
      messages: orders.map((one) => ({
        key: one.customer,
        value: Buffer.concat([prefix, type.toBuffer(one)]),
      })),
    });
  }
  await producer.disconnect();
}

async function firstValues(kafka: Kafka, topic: string, schemaFile: string) {
  const type = avsc.Type.forSchema(JSON.parse(readFileSync(schemaFile, 'utf8')));
  const consumer = kafka.consumer({ groupId: `${topic}-reader`, maxWaitTimeInMs: 50 });
  await consumer.subscribe({ topic, fromBeginning: true });
  const values = await new Promise<Buffer[]>((resolve, reject) => {
    const eachBatch = async ({ batch }) => {
      if (batch.partition === 0) resolve(batch.messages.slice(0, SHOWN).map(({ value }) => value));
    };
    consumer.run({ autoCommit: false, eachBatch }).catch(reject);
  });
  await consumer.disconnect();
  return values.map((value) => type.fromBuffer(value.subarray(10)));
}

function showSideBySide(inputs, outputs) {
  const date = (day: number) => LocalDate.ofEpochDay(day).toString();
  const time = (micros: number) =>
    ZonedDateTime.ofInstant(Instant.ofEpochMilli(micros / 1000), ZoneId.of('America/New_York'))
      .toString()
      .replace(/T(\d\d:\d\d).*?([+-]\d\d):.*/, ' $1$2');
  const rows = inputs.map((input, i) => [
    ...[String(input.order_id), date(input.order_date), String(input.days), time(input.created_at), '|'],
    ...[
      String(outputs[i].order_id),
      date(outputs[i].due_date),
      time(outputs[i].expires_at),
      time(outputs[i].renews_at),
    ],
  ]);
  console.log(
    table([
      ['in', 'order_date', 'days', 'created_at', '|', 'out', 'due_date', 'expires_at', 'renews_at'],
      ...rows,
    ]),
  );
}

async function main() {
  say(process.env.KAFKA_BROKERS ? `Using Kafka at ${process.env.KAFKA_BROKERS}` : 'Starting Apache Kafka');
  if (!process.env.KAFKA_BROKERS) requireJava();
  const brokers = process.env.KAFKA_BROKERS || (await startKafka()).addresses.join();
  const kafka = new Kafka({
    brokers: brokers.split(',').map((broker) => broker.trim()),
    logLevel: logLevel.NOTHING,
  });
  const [topic, folder] = [`tidemill-demo-${Date.now()}`, scratchFolder()];
  const [output, schemaFile] = [`${topic}-enriched`, join(folder, 'orders.avsc')];
  copyFileSync(join(ROOT, 'schemas/orders.avsc'), schemaFile);
  const admin = kafka.admin();
  await admin.createTopics({ topics: [{ topic, numPartitions: 4 }], waitForLeaders: false });
  try {
    say(`Writing ${figure(ORDERS)} orders`);
    await feed(kafka, topic, readFileSync(schemaFile, 'utf8'));

    say(`tidemill run ${relative(ROOT, PIPELINE)} --until-end`);
    console.log(/^timeZone[^]*(?=^output)/m.exec(readFileSync(PIPELINE, 'utf8'))![0]);
    const env = { ...process.env, KAFKA_BROKERS: brokers, ORDERS_TOPIC: topic, SCHEMA_FOLDER: folder };
    const run = new Child(
      process.execPath,
      [join(ROOT, 'dist/src/cli/main.js'), 'run', PIPELINE, '--until-end'],
      { env },
    );
    await run.succeeded();
    const { written, seconds } = JSON.parse(run.stderr.trim().split('\n').at(-1)!);

    const derived = join(
      folder,
      readdirSync(folder).find((name) => name.startsWith(output))!,
    );
    showSideBySide(await firstValues(kafka, topic, schemaFile), await firstValues(kafka, output, derived));
    say(
      `${figure(written)} records in ${seconds.toFixed(1)} s, start-up included: ${figure(written / seconds)} records/s`,
    );
  } finally {
    await admin.deleteGroups([output]).catch(() => {});
    for (const made of [topic, output]) await admin.deleteTopics({ topics: [made] }).catch(() => {});
  }
}

exitOnSignals();
main()
  .then(
    () => 0,
    (error) => (console.error(`\n${error.message}`), 1),
  )
  .then((code) => cleanUp().then(() => process.exit(code)));
