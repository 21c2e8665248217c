import { isUtf8 } from 'node:buffer';
import type { ByteWriter } from '../../base/byte-writer';
import { js } from '../../base/code';
import { failData, UsageError } from '../../base/errors';
import type { Row } from '../../sql/plan';
import { valueText } from '../../sql/runtime/value-text';
import type { Zone } from '../../sql/runtime/zone';
import type { NamedExpr } from '../../sql/tree';
import type { Value } from '../../sql/types';
import type { OutputVariant, WriteContext } from '../format';
import { TextColumn } from './value-reader';

export function onlyColumnOf({ fields }: Row): NamedExpr {
  if (fields.length === 1) return fields[0];
  throw new UsageError(
    'INVALID_OUTPUT_COLUMN',
    `the format text writes one column, and the row has ${fields.length}; make one with concat, to_json or to_csv`,
  );
}

/** A column that is not a string is written as CAST makes one of it. */
export function writeText({ row }: OutputVariant, context: WriteContext, zone: Zone): string[] {
  const { emitter } = context;
  const column = row && onlyColumnOf(row);
  if (!column) emitter.add(js`${emitter.program.bind(failNull)}();`);
  else if (column.expr.kind === 'input' && column.expr.source instanceof TextColumn)
    emitter.add(column.expr.source.copy());
  else {
    const { type } = column.expr;
    const writeColumn = (writer: ByteWriter, value: Value): void => {
      if (value === null) failNull();
      if (type.kind === 'binary') writer.raw(checkedUtf8(value as Buffer));
      else writeUtf8(writer, valueText(value, type, zone));
    };
    emitter.add(
      js`${emitter.program.bind(writeColumn)}(writer, ${context.evaluate(column.expr, column.name)});`,
    );
  }
  return [];
}

export function writeUtf8(writer: ByteWriter, text: string): void {
  const at = writer.skip(Buffer.byteLength(text));
  writer.bytes.write(text, at);
}

function checkedUtf8(bytes: Buffer): Buffer {
  return isUtf8(bytes)
    ? bytes
    : failData('VALUE_DOES_NOT_FIT', 'the bytes are not valid UTF-8; use base64 or hex');
}

function failNull(): never {
  return failData('VALUE_DOES_NOT_FIT', 'text cannot hold a null; filter it out, or use coalesce');
}
