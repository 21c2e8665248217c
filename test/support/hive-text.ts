// Values as Spark's golden files print them, which is Hive's way and not CAST's.
import { valueText } from '../../src/sql/runtime/value-text';
import type { Zone } from '../../src/sql/runtime/zone';
import type { SqlType } from '../../src/sql/types';

export function hiveText(value, type: SqlType, zone: Zone, isNested = false): string {
  const inner = (item, itemType: SqlType) => hiveText(item, itemType, zone, true);
  if (value === null) return isNested ? 'null' : 'NULL';
  switch (type.kind) {
    case 'string':
      return isNested ? `"${value}"` : value;
    case 'array':
      return `[${value.map((item) => inner(item, type.element))}]`;
    case 'struct':
      return `{${type.fields.map((field, i) => `"${field.name}":${inner(value[i], field.type)}`)}}`;
    case 'map':
      return `{${[...value].map(([key, item]) => `${inner(key, type.key)}:${inner(item, type.value)}`).sort()}}`;
    case 'year-month':
      return `${value < 0 ? '-' : ''}${Math.floor(Math.abs(value) / 12)}-${Math.abs(value) % 12}`;
    case 'day-time': {
      const step = { day: 86_400_000_000n, hour: 3_600_000_000n, minute: 60_000_000n, second: 1n }[type.end];
      const micros = (BigInt(value < 0 ? -value : value) / step) * step;
      const part = (unit: bigint, count: bigint, digits = 2) =>
        String((micros / unit) % count).padStart(digits, '0');
      const clock = [part(3_600_000_000n, 24n), part(60_000_000n, 60n), part(1_000_000n, 60n)].join(':');
      return `${value < 0 ? '-' : ''}${micros / 86_400_000_000n} ${clock}.${part(1n, 1_000_000n, 6)}000`;
    }
    default:
      return valueText(value, type, zone);
  }
}
