import { abs, type Integer } from '../../../base/integer';
import { SqlError } from '../../errors';
import { decimalText } from '../../runtime/decimals';
import { valueText } from '../../runtime/value-text';
import { callHelper, constant, type Expr } from '../../tree';
import { containsType, STRING, typeName, type SqlType, type StructType, type Value } from '../../types';
import type { SqlSettings } from '../../typing/settings';
import { DatetimeFormats, type DatetimeKind, type DatetimeWriter } from '../text-formats/datetime-formats';
import { FormatOptions } from '../text-formats/options';
import { joinerFor } from './options';

export function toCsv([struct, given]: readonly Expr[], settings: SqlSettings): Expr {
  const { type } = struct;
  const options = new FormatOptions(given);
  if (type.kind === 'void') return constant(STRING, null);
  if (type.kind !== 'struct' || containsType(type, ({ kind }) => kind === 'variant'))
    throw new SqlError('DATATYPE_MISMATCH', `to_csv takes a struct with no VARIANT, not ${typeName(type)}`);
  const joiner = joinerFor(options);
  const writer = new FieldWriter(options, settings, type);
  const { fields } = type;
  function writeCsv(values: Value[]): string | null {
    return joiner.join(
      values.map((value, i) => (value === null ? null : writer.text(value, fields[i].type))),
    );
  }
  return callHelper(STRING, writeCsv, [struct], { returnsNull: fields.length < 2 });
}

class FieldWriter {
  private readonly formats: DatetimeFormats;
  private readonly datetimes = new Map<DatetimeKind, DatetimeWriter>();
  /** Inside an array, a map or a struct. */
  private readonly nullText: string;

  constructor(options: FormatOptions, settings: SqlSettings, row: StructType) {
    this.formats = new DatetimeFormats(options, settings);
    for (const kind of ['date', 'timestamp', 'timestamp_ntz', 'time'] as const)
      if (containsType(row, (type) => type.kind === kind))
        this.datetimes.set(kind, this.formats.writer(kind));
    const nullValue = options.text('nullValue');
    this.nullText = nullValue === undefined ? '' : ` ${nullValue}`;
  }

  text(value: Value, type: SqlType): string {
    const writeDatetime = this.datetimes.get(type.kind as DatetimeKind);
    if (writeDatetime) return writeDatetime(value as Integer);
    if (type.kind === 'decimal') return javaDecimalText(value as Integer, type.scale);
    if (type.kind === 'binary')
      return `[${(value as Buffer).toString('hex').toUpperCase().replace(/..\B/g, '$& ')}]`;
    if (type.kind === 'array') return `[${this.list(value as Value[], () => type.element)}]`;
    if (type.kind === 'struct') return `{${this.list(value as Value[], (i) => type.fields[i].type)}}`;
    if (type.kind !== 'map') return valueText(value, type, this.formats.zone);
    const entries = [...(value as Map<Value, Value>)].map(
      ([key, item]) => `${this.text(key, type.key)} ->${this.item(item, type.value, ' ')}`,
    );
    return `{${entries.join(', ')}}`;
  }

  private list(items: readonly Value[], typeAt: (position: number) => SqlType): string {
    return items.map((item, i) => this.item(item, typeAt(i), i === 0 ? '' : ' ')).join(',');
  }

  private item(value: Value, type: SqlType, space: string): string {
    return value === null ? this.nullText : space + this.text(value, type);
  }
}

/** Unlike a cast, this gives a number below a millionth an exponent. */
function javaDecimalText(unscaled: Integer, scale: number): string {
  const places = String(abs(unscaled)).length - 1;
  return places - scale < -6
    ? `${decimalText(unscaled, places)}E${places - scale}`
    : decimalText(unscaled, scale);
}
