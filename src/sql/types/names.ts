import type { SqlType } from './kinds';

/** Where records reuse one another, a type's name can grow exponentially, so it is cut off. */
const MAX_NAMED_STRUCTS = 1000;

/** Spelled as Spark does. Where a struct contains itself, the inner one is `struct<...>`. */
export function typeName(root: SqlType): string {
  let structs = 0;
  const name = (type: SqlType, enclosing: readonly SqlType[]): string => {
    switch (type.kind) {
      case 'decimal':
        return `decimal(${type.precision},${type.scale})`;
      case 'time':
        return `time(${type.precision})`;
      case 'year-month':
      case 'day-time':
        return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
      case 'array':
        return `array<${name(type.element, enclosing)}>`;
      case 'map':
        return `map<${name(type.key, enclosing)},${name(type.value, enclosing)}>`;
      case 'struct': {
        if (enclosing.includes(type) || ++structs > MAX_NAMED_STRUCTS) return 'struct<...>';
        const inside = [...enclosing, type];
        return `struct<${type.fields.map((field) => `${field.name}:${name(field.type, inside)}`).join()}>`;
      }
      case 'void':
      case 'boolean':
      case 'tinyint':
      case 'smallint':
      case 'int':
      case 'bigint':
      case 'float':
      case 'double':
      case 'string':
      case 'binary':
      case 'date':
      case 'timestamp':
      case 'timestamp_ntz':
      case 'interval':
      case 'variant':
        return type.kind;
    }
  };
  return name(root, []);
}
