// Confluent's own serializer and deserializer. A request comes as JSON on standard input, with bytes in hex.
const { readFileSync } = require('node:fs');
const {
  AvroDeserializer,
  AvroSerializer,
  SchemaRegistryClient,
  SerdeType,
} = require('@confluentinc/schemaregistry');

const { url, topic, schema, values, records } = JSON.parse(readFileSync(0, 'utf8'));
const client = new SchemaRegistryClient({ baseURLs: [url] });
const subjectNameStrategy = () => `${topic}-value`;

async function serialize() {
  await client.register(subjectNameStrategy(), { schema: JSON.stringify(schema) });
  const serializer = new AvroSerializer(client, SerdeType.VALUE, {
    useLatestVersion: true,
    subjectNameStrategy,
  });
  const results = [];
  for (const value of values) results.push((await serializer.serialize(topic, value)).toString('hex'));
  return results;
}

async function deserialize() {
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, { subjectNameStrategy });
  const results = [];
  for (const { value, headers } of records) {
    const named = Object.fromEntries(headers.map(([name, bytes]) => [name, Buffer.from(bytes, 'hex')]));
    results.push(await deserializer.deserialize(topic, Buffer.from(value, 'hex'), named));
  }
  return results;
}

(values ? serialize() : deserialize()).then((results) => console.log(JSON.stringify(results)));
