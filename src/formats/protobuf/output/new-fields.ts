// The form in which each SQL type is written when no field of the input gives it one. docs/protobuf.md lists them.
import { quote, UsageError } from '../../../base/errors';
import { digitsOf, typeName, type MapType, type SqlType, type StructType } from '../../../sql/types';
import { wellKnownMessage } from '../parse/link';
import {
  messageIn,
  newMessage,
  pascalCase,
  ROLE_PARAM,
  type Field,
  type Message,
  type Params,
  type Syntax,
} from '../schema';
import { CONNECT_TYPE_PARAM, isPackable, SPARK_TYPE_PARAM } from '../sql-types';

/** Where a column is: in which message, and under which names from the row down. */
export interface Place {
  readonly owner: Message;
  readonly path: readonly string[];
}

type Form = Pick<Field, 'type' | 'meta'>;

const PLAIN = {
  void: 'bool',
  boolean: 'bool',
  int: 'int32',
  bigint: 'int64',
  float: 'float',
  double: 'double',
  string: 'string',
  variant: 'string',
  binary: 'bytes',
} as const;
const MAP_KEYS: readonly SqlType['kind'][] = ['void', 'boolean', 'int', 'bigint', 'string'];

export function unusable(path: readonly string[], problem: string): UsageError {
  return new UsageError('INVALID_OUTPUT_COLUMN', `the column ${quote(path.join('.'))} ${problem}`);
}

/** A type for the column at this place, such as `Order.TagsList`. */
export function nestedMessage({ owner, path }: Place, suffix: string, fields?: Field[]): Message {
  const name = pascalCase(path.at(-1)!).replace(/^\d/, '_$&');
  return newMessage(owner.package, `${owner.name}.${name}${suffix}`, fields);
}

export class NewFields {
  constructor(
    private readonly syntax: Syntax,
    private readonly messageFor: (type: StructType, place: Place) => Message,
  ) {}

  /** A field that has yet to get its number. */
  field(type: SqlType, nullable: boolean, place: Place): Field {
    const name = place.path.at(-1)!;
    const field =
      isCollection(type) && !nullable ? this.collection(type, place) : this.single(type, nullable, place);
    // In proto2 only a required field has no null, and that could never be dropped again.
    const label = field.label === 'implicit' && this.syntax === 'proto2' ? 'optional' : field.label;
    return { ...field, name, label };
  }

  private single(type: SqlType, nullable: boolean, place: Place): Field {
    const form = this.form(type, place);
    return this.valueField(form, nullable || messageIn(form) ? 'optional' : 'implicit');
  }

  private valueField(form: Form, label: Field['label']): Field {
    const checksUtf8 = form.type === 'string' && this.syntax !== 'proto2';
    const field = { name: 'value', number: 1, ...form, label, checksUtf8 };
    return { ...field, isPacked: isPackable({ ...field }) };
  }

  /** An element of a list or a value of a map, neither of which Protobuf lets be null. */
  private item(type: SqlType, nullable: boolean, place: Place): Form {
    return nullable
      ? { type: withRole('wrapper', nestedMessage(place, 'Item', [this.single(type, true, place)])) }
      : this.form(type, place);
  }

  private collection(type: SqlType & { kind: 'array' | 'map' }, place: Place): Field {
    const form =
      type.kind === 'array'
        ? this.item(type.element, type.containsNull, place)
        : { type: this.entry(type, place) };
    return this.valueField(form, 'repeated');
  }

  private entry({ key, value, containsNull }: MapType, place: Place): Message {
    const entry = nestedMessage(place, 'Pair', [
      { ...this.valueField(this.form(key, place), 'implicit'), name: 'key' },
      { ...this.valueField(this.item(value, containsNull, place), 'implicit'), number: 2 },
    ]);
    if (MAP_KEYS.includes(key.kind)) return { ...entry, isMapEntry: true };
    for (const part of entry.fields) if (messageIn(part)) part.label = 'optional';
    return withRole('entry', entry);
  }

  private form(type: SqlType, place: Place): Form {
    const withParams = (of: Field['type'], params: Params): Form => ({ type: of, meta: { params } });
    const named = (of: Field['type'], usual: string): Form =>
      typeName(type) === usual ? { type: of } : withParams(of, { [SPARK_TYPE_PARAM]: typeName(type) });
    switch (type.kind) {
      case 'void':
      case 'boolean':
      case 'int':
      case 'bigint':
      case 'float':
      case 'double':
      case 'string':
      case 'variant':
      case 'binary':
        return { type: PLAIN[type.kind] };
      case 'tinyint':
      case 'smallint':
        return withParams('int32', { [CONNECT_TYPE_PARAM]: type.kind === 'tinyint' ? 'int8' : 'int16' });
      case 'decimal':
        return withParams(wellKnownMessage('confluent/type/decimal.proto'), {
          precision: String(digitsOf(type) || 1),
          scale: String(type.scale),
        });
      case 'date':
        return { type: wellKnownMessage('google/type/date.proto') };
      case 'timestamp':
      case 'timestamp_ntz':
        return named(wellKnownMessage('google/protobuf/timestamp.proto'), 'timestamp');
      case 'time':
        return named({ ...wellKnownMessage('google/type/timeofday.proto'), isTime: true }, 'time(6)');
      case 'day-time':
        return named(wellKnownMessage('google/protobuf/duration.proto'), 'interval day to second');
      case 'year-month':
        return named('int32', 'int');
      case 'interval':
        return { type: withRole('interval', nestedMessage(place, 'Interval', intervalFields())) };
      case 'array':
      case 'map':
        return {
          type: withRole(
            'wrapper',
            nestedMessage(place, type.kind === 'map' ? 'Map' : 'List', [this.collection(type, place)]),
          ),
        };
      case 'struct':
        return { type: this.messageFor(type, place) };
    }
  }
}

function isCollection(type: SqlType): type is SqlType & { kind: 'array' | 'map' } {
  return type.kind === 'array' || type.kind === 'map';
}

function withRole(role: string, message: Message): Message {
  return { ...message, meta: { params: { [ROLE_PARAM]: role } } };
}

function intervalFields(): Field[] {
  return [
    { name: 'months', number: 1, type: 'int32', label: 'implicit' },
    { name: 'days', number: 2, type: 'int32', label: 'implicit' },
    { name: 'microseconds', number: 3, type: 'int64', label: 'implicit' },
  ];
}
