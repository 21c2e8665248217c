// What from_json and from_csv do with text that does not fit their schema.
import { failData, quote } from '../../../base/errors';
import { SqlError } from '../../errors';
import type { SqlType, Value } from '../../types';
import type { FormatOptions } from './options';

export class ParseMode {
  /** The position of the field that receives malformed text, or -1. It is never read from the text itself. */
  readonly corruptField: number;
  private readonly failsFast: boolean;

  constructor(
    private readonly schema: SqlType,
    options: FormatOptions,
  ) {
    // Spark takes any other name as PERMISSIVE.
    const mode = options.text('mode')?.toUpperCase();
    if (mode === 'DROPMALFORMED')
      throw new SqlError(
        'PARSE_MODE_UNSUPPORTED',
        'a function cannot drop a record: use PERMISSIVE or FAILFAST',
      );
    this.failsFast = mode === 'FAILFAST';

    const fields = schema.kind === 'struct' ? schema.fields : [];
    const name = options.text('columnNameOfCorruptRecord') ?? '_corrupt_record';
    this.corruptField = fields.findLastIndex((field) => field.name === name);
    if (this.corruptField >= 0 && fields[this.corruptField].type.kind !== 'string')
      throw new SqlError(
        'INVALID_CORRUPT_RECORD_TYPE',
        `${quote(name)} holds malformed text, so it must be a STRING`,
      );
  }

  /** The result for malformed `text`, of which `partial` could be read. A struct is never null here. */
  malformed(text: string, problem: string, partial: Value = null): Value {
    if (this.failsFast)
      failData(
        'MALFORMED_RECORD_IN_PARSING',
        `${quote(text)} is malformed, and the mode is FAILFAST: ${problem}`,
      );
    if (this.schema.kind !== 'struct') return partial;
    const fields = (partial as Value[] | null) ?? this.schema.fields.map(() => null);
    if (this.corruptField >= 0) fields[this.corruptField] = text;
    return fields;
  }
}
