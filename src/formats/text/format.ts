// Text: a record's whole value, in UTF-8, as the one column `value`.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import { failData, UsageError } from '../../base/errors';
import { isObject } from '../../base/json';
import type { Format, Schema, SchemaEvolution, ValueReader } from '../format';
import { UnregisteredSchema } from '../unregistered-schema';
import { textReader } from './value-reader';
import { onlyColumnOf, writeText, writeUtf8 } from './value-writer';

const SCHEMA_TEXT = 'value STRING';

export const format: Format = {
  schemaType: 'text',
  unframed: { schemaFor: () => SCHEMA_TEXT },
  parse: () => new TextSchema(),

  readSchemaFile() {
    throw new UsageError('INVALID_SCHEMA', 'the format text takes no schema file');
  },

  writer(_program, _input, variants, { zone }) {
    const [{ name, expr }] = variants.flatMap(({ row }) => (row ? onlyColumnOf(row) : []));
    return {
      schema: new TextSchema(),
      columns: [{ name, type: expr.type, nullable: false }],
      warnings: [],
      write: (variant, context) => writeText(variant, context, zone),
    };
  },
};

class TextSchema extends UnregisteredSchema implements Schema {
  readonly format = format;

  text(): string {
    return SCHEMA_TEXT;
  }

  under(): Schema {
    return this;
  }

  reader(program: Program): ValueReader {
    return textReader(program);
  }

  evolution(): SchemaEvolution {
    return { addColumn: () => undefined, usedVersions: () => [], schema: () => this };
  }

  columnNames(): Set<string> {
    return new Set(['value']);
  }

  decode(reader: ByteReader): string {
    return reader.text(reader.end - reader.at);
  }

  /** Takes the text, or the row that holds it. */
  encode(given: unknown, writer: ByteWriter): void {
    const text = isObject(given) && Object.keys(given).length === 1 ? given.value : given;
    if (typeof text !== 'string')
      failData('INVALID_INPUT_VALUE', 'a value in the format text must be a string');
    writeUtf8(writer, text);
  }

  fields(): undefined {
    return undefined;
  }
}
