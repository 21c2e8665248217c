import type { Integer } from '../../base/integer';
import type { CalendarInterval, SqlType, Value, VariantValue } from '../types';
import { dateText, timestampText, timeText } from './datetime-text';
import { decimalText } from './decimals';
import { ansiIntervalText, calendarIntervalText } from './interval-text';
import { doubleText, floatText } from './number-text';
import { UTC, type Zone } from './zone';

/** What `CAST(value AS STRING)` gives. A null shows only inside a nested value. */
export function valueText(value: Value, type: SqlType, zone: Zone): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'float':
      return floatText(value as number);
    case 'double':
      return doubleText(value as number);
    case 'decimal':
      return decimalText(value as Integer, type.scale);
    case 'date':
      return dateText(value as number);
    case 'timestamp':
      return timestampText(value as Integer, zone);
    case 'timestamp_ntz':
      return timestampText(value as Integer, UTC);
    case 'time':
      return timeText(value as number);
    case 'year-month':
    case 'day-time':
      return ansiIntervalText(value as Integer, type);
    case 'interval':
      return calendarIntervalText(value as CalendarInterval);
    case 'variant':
      return (value as VariantValue).toJson(zone);
    case 'array':
      return `[${(value as Value[]).map((item) => valueText(item, type.element, zone)).join(', ')}]`;
    case 'struct':
      return `{${(value as Value[]).map((item, i) => valueText(item, type.fields[i].type, zone)).join(', ')}}`;
    case 'map': {
      const entries = [...(value as Map<Value, Value>)].map(
        ([key, item]) => `${valueText(key, type.key, zone)} -> ${valueText(item, type.value, zone)}`,
      );
      return `{${entries.join(', ')}}`;
    }
    case 'void':
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'string':
    case 'binary':
      return (value as boolean | Integer | string | Buffer).toString();
  }
}
