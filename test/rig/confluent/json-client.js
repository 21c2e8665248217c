// Confluent's own serializer and deserializer for JSON Schema, both validating. A request comes as JSON on standard
// input, with bytes in hex. It lists batches: values to write under a registered schema's id, or records to read.
const { readFileSync } = require('node:fs');
const {
  JsonDeserializer,
  JsonSerializer,
  SchemaRegistryClient,
  SerdeType,
} = require('@confluentinc/schemaregistry');

const { url, batches } = JSON.parse(readFileSync(0, 'utf8'));
const client = new SchemaRegistryClient({ baseURLs: [url] });

async function serve({ topic, id, values, records }) {
  // The validator knows no formats, and is otherwise left as strict as it comes.
  const config = { validate: true, validateFormats: false, subjectNameStrategy: () => `${topic}-value` };
  const results = [];
  if (values) {
    const serializer = new JsonSerializer(client, SerdeType.VALUE, { ...config, useSchemaId: id });
    for (const value of values) results.push((await serializer.serialize(topic, value)).toString('hex'));
  } else {
    const deserializer = new JsonDeserializer(client, SerdeType.VALUE, config);
    for (const hex of records) results.push(await deserializer.deserialize(topic, Buffer.from(hex, 'hex')));
  }
  return results;
}

Promise.all(batches.map(serve)).then((results) => console.log(JSON.stringify(results)));
