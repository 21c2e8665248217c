// Confluent's own Protobuf serializer and deserializer. A request comes as JSON on standard input, with bytes in hex.
const { readFileSync } = require('node:fs');
const {
  createFileRegistry,
  createMutableRegistry,
  fromBinary,
  fromJson,
  toJson,
} = require('@bufbuild/protobuf');
const { file_google_protobuf_timestamp, FileDescriptorProtoSchema } = require('@bufbuild/protobuf/wkt');
const {
  ProtobufDeserializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} = require('@confluentinc/schemaregistry');

const { url, topic, descriptor, typeName, values, records, descriptors } = JSON.parse(
  readFileSync(0, 'utf8'),
);
const client = new SchemaRegistryClient({ baseURLs: [url] });
const subjectNameStrategy = () => `${topic}-value`;

async function serialize() {
  const file = fromBinary(FileDescriptorProtoSchema, Buffer.from(descriptor, 'base64'));
  const files = createFileRegistry(file, () => file_google_protobuf_timestamp);
  const config = { autoRegisterSchemas: true, registry: createMutableRegistry(files), subjectNameStrategy };
  const serializer = new ProtobufSerializer(client, SerdeType.VALUE, config);
  const results = [];
  for (const value of values)
    results.push(
      (await serializer.serialize(topic, fromJson(files.getMessage(typeName), value))).toString('hex'),
    );
  return results;
}

async function deserialize() {
  // This client asks for `format=serialized`, and Confluent's registry then compiles the text. Apicurio does not, so
  // `descriptors` has the compiled form of each text.
  const fetchSchema = client.getBySubjectAndId.bind(client);
  client.getBySubjectAndId = async (...args) => {
    const info = await fetchSchema(...args);
    return { ...info, schema: descriptors[info.schema] };
  };
  const results = [];
  for (const value of records) {
    const deserializer = new ProtobufDeserializer(client, SerdeType.VALUE, { subjectNameStrategy });
    const message = await deserializer.deserialize(topic, Buffer.from(value, 'hex'));
    const type = deserializer.fileRegistry.getMessage(message.$typeName);
    results.push({ type: type.typeName, ...toJson(type, message, { useProtoFieldName: true }) });
  }
  return results;
}

(values ? serialize() : deserialize()).then((results) => console.log(JSON.stringify(results)));
