import { isUtf8 } from 'node:buffer';
import type { ByteReader } from '../../base/byte-reader';
import { js, type Code, type Program } from '../../base/code';
import type { InputColumn } from '../../sql/tree';
import { STRING } from '../../sql/types';
import type { ValueReader } from '../format';

/** The value lies from `textStart` to the reader's end. */
export class TextColumn implements InputColumn {
  readonly name = 'value';
  readonly type = STRING;
  readonly nullable = false;

  value(): Code {
    return js`reader.bytes.toString('utf8', textStart, reader.end)`;
  }

  isNull(): Code {
    return js`false`;
  }

  fields(): undefined {
    return undefined;
  }

  copy(): Code {
    return js`writer.copy(reader, textStart, reader.end);`;
  }
}

export function textReader(program: Program): ValueReader {
  const column = new TextColumn();
  const row: InputColumn = {
    name: '',
    type: { kind: 'struct', fields: [{ name: column.name, type: STRING, nullable: false }] },
    nullable: false,
    value: () => js`[${column.value()}]`,
    isNull: () => js`false`,
    fields: () => [column],
  };
  const scan = (): Code => js`const textStart = reader.at; ${program.bind(skipText)}(reader);`;
  return { variants: [{ row, scan, warnings: () => [] }], warnings: [] };
}

function skipText(reader: ByteReader): void {
  if (!isUtf8(reader.plainView(reader.at, reader.end))) reader.fail('the text is not valid UTF-8');
  reader.at = reader.end;
}
