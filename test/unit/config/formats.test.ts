import { loadPipeline } from '../../../src/config/load';
import { objectSource } from '../../../src/config/source';

const load = (given: object) =>
  loadPipeline(
    objectSource({ name: 'p', kafka: { brokers: 'localhost:9092' }, input: 'in', output: 'out', ...given }),
  );
const output = (more: object) => ({ output: { topic: 'out', ...more } });

test.each(['json', 'connect-json', 'text'])('%s needs no registry', (format) => {
  expect(load({ format }).logic.format).toBe(format);
});

test.each([
  [{}, 'registry is missing; for a topic of plain JSON, set format: json instead'],
  [{ format: 'protobuf' }, 'protobuf needs a registry'],
  [{ format: 'json', ...output({ format: 'avro' }) }, 'avro needs a registry'],
  [{ registry: { folder: '.' }, ...output({ format: 'protobuf' }) }, 'registry.folder holds only Avro'],
  [{ format: 'text', columns: 'id INT' }, 'columns needs format: json'],
  [{ format: 'json', columns: 'id INTEGRAL' }, /integral/i],
  [{ format: 'json', ...output({ schema: { version: 1 } }) }, 'json has no subject in a registry'],
  [{ format: 'jsn' }, /^[^\n]*json[^\n]*$/],
])('%j is a mistake', (given, message) => {
  expect(() => load(given)).toThrow(message);
});
