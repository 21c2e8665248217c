import { loadWorker } from '../../../src/config/load';
import { objectSource } from '../../../src/config/source';
import { pipelineFrom } from '../../../src/server/connect/config';

function pipelineWith(keys: Record<string, string>, registry: object = { url: 'http://127.0.0.1:1' }) {
  const worker = loadWorker(objectSource({ name: 'w', kafka: { brokers: '127.0.0.1:1' }, registry }));
  const config = { 'connector.class': 'Tidemill', topics: 'in', 'output.topic': 'out', ...keys };
  return pipelineFrom('p', config, worker);
}

test.each(['key.converter.schemas.enable', 'header.converter', 'output.data.format'])(
  '%s is ignored, as in the first release',
  (key) => expect(pipelineWith({ [key]: 'false' }).format).toBeUndefined(),
);

test.each([
  ['org.apache.kafka.connect.json.JsonConverter', 'connect-json'],
  ['org.apache.kafka.connect.storage.StringConverter', 'text'],
  ['io.confluent.connect.json.JsonSchemaConverter', undefined],
  ['io.confluent.connect.avro.AvroConverter', undefined],
])('the converter %s gives the format %s, but never for bare values', (converter, format) => {
  expect(pipelineWith({ 'value.converter': converter }).format).toBe(format);
  expect(pipelineWith({ 'value.converter': converter }, { schema: 'a.avsc' }).format).toBeUndefined();
});
