// Whole values of a message as plain JavaScript. This is off the data path.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import { js, Program } from '../../base/code';
import { DataError, failData } from '../../base/errors';
import { lazily } from '../../base/lazily';
import { UTC, type Zone } from '../../sql/runtime/zone';
import type { StructType, Value } from '../../sql/types';
import { ProtobufRowReader } from './input/row-reader';
import { Encoders } from './output/encoders';
import { Resolution } from './output/resolution';
import { fromPlain, toPlain } from './plain';
import type { Message } from './schema';
import { structTypeOf } from './sql-types';

export class ValueCodec {
  private readonly type: StructType;
  private readonly read = lazily(() => compileDecoder(this.message));
  private readonly write = lazily(() => compileEncoder(this.message));

  constructor(private readonly message: Message) {
    this.type = structTypeOf(message);
  }

  decode(reader: ByteReader, zone?: Zone): Record<string, unknown> {
    return toPlain(this.read()(reader), this.type, zone) as Record<string, unknown>;
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    const struct =
      fromPlain(value, this.type, zone) ?? failData('INVALID_INPUT_VALUE', 'a message cannot be null');
    this.write()(writer, struct);
  }
}

function compileDecoder(message: Message): (reader: ByteReader) => Value {
  const program = new Program();
  const rowReader = new ProtobufRowReader(program, message);
  const value = rowReader.row.value();
  const scan = rowReader.scan((site) => js`site = ${program.bind(site)};`);
  return program.build(js`function decode(reader) {
let site = '';
try { ${scan} const value = ${value}; reader.at = reader.end; return value; }
catch (error) { ${program.bind(failAt)}(error, site); }
}`);
}

function failAt(error: unknown, site: string): never {
  if (error instanceof DataError && site) failData(error.code, `${site}: ${error.message}`);
  throw error;
}

function compileEncoder(message: Message): (writer: ByteWriter, struct: Value) => void {
  const program = new Program();
  const write = new Encoders(program, new Resolution(UTC)).struct(
    js`row`,
    structTypeOf(message),
    message,
    [],
  );
  return program.build(js`function encode(writer, row) { ${write} }`);
}
