// Makes the Connect schemas of an output's columns.
import { isObject, jsonText, without, type JsonObject } from '../../base/json';
import type { NestedType, SqlType } from '../../sql/types';
import { CONNECT_DECIMAL } from '../logical-types/connect';
import { CONNECT_PRIMITIVES, decimalParameters } from '../json/declared/connect-forms';
import { unusableColumn, type Field, type Path, type SchemaBuilder } from '../json/declared/derivation';
import type { JsonNode } from '../json/description';
import { ConnectSource } from './describe';

type Scalar = Exclude<SqlType, NestedType>;

const CONNECT = 'org.apache.kafka.connect.data';
const DEBEZIUM = 'io.debezium.time';

/** Each is a type and a name. Connect's own types end at milliseconds, so the finer ones are Debezium's. */
const TIMES: Record<'micros' | 'millis', Partial<Record<Scalar['kind'], [string, string]>>> = {
  micros: {
    timestamp: ['string', `${DEBEZIUM}.ZonedTimestamp`],
    timestamp_ntz: ['int64', `${DEBEZIUM}.MicroTimestamp`],
    time: ['int64', `${DEBEZIUM}.MicroTime`],
  },
  millis: {
    timestamp: ['int64', `${CONNECT}.Timestamp`],
    timestamp_ntz: ['int64', `${DEBEZIUM}.Timestamp`],
    time: ['int32', `${CONNECT}.Time`],
  },
};
const OTHER_TIMES: Partial<Record<Scalar['kind'], [string, string]>> = {
  date: ['int32', `${CONNECT}.Date`],
  'day-time': ['int64', `${DEBEZIUM}.MicroDuration`],
  interval: ['string', `${DEBEZIUM}.Interval`],
};

export class ConnectBuilder implements SchemaBuilder<JsonObject> {
  constructor(private readonly timestamps: 'micros' | 'millis' = 'micros') {}

  sourceOf({ source }: JsonNode): JsonObject | undefined {
    return source instanceof ConnectSource ? source.schema : undefined;
  }

  scalar(type: Scalar, original: JsonNode | undefined, path: Path): JsonObject {
    const schema = original && this.sourceOf(original);
    // A name that SQL knows nothing of, such as that of an enum, is a promise that a computed value may break.
    if (schema)
      return without(schema, 'default', ...(original.codec ? [] : ['name', 'version', 'parameters']));
    if (type.kind === 'variant')
      unusableColumn(
        path,
        'is a VARIANT, which a Connect schema cannot hold: write to_json(…) for its text, or cast it, as in ::string or ::int',
      );
    if (type.kind === 'decimal')
      return { ...logical(['bytes', CONNECT_DECIMAL]), parameters: decimalParameters(type) };
    const time = TIMES[this.timestamps][type.kind] ?? OTHER_TIMES[type.kind];
    if (time) return logical(time);
    // What Connect has no type for is written as text.
    const [name = 'string'] = [...CONNECT_PRIMITIVES].find(([, { kind }]) => kind === type.kind) ?? [];
    return { type: name as string, optional: type.kind === 'void' };
  }

  array(element: JsonObject, original?: JsonObject): JsonObject {
    return container({ type: 'array', items: without(element, 'field') }, original);
  }

  map(key: JsonObject, value: JsonObject, original?: JsonObject): JsonObject {
    return container({ type: 'map', keys: key, values: value }, original);
  }

  struct(members: readonly Field<JsonObject>[], original?: JsonObject): JsonObject {
    const fields = members.map(({ name, schema }) => ({ ...schema, field: name }));
    return container({ type: 'struct', fields }, original);
  }

  /** By default a reader puts a field's default in place of null, so one that gains null loses its default. */
  withNull(schema: JsonObject): JsonObject {
    return schema.optional === true ? schema : { ...without(schema, 'default'), optional: true };
  }

  areAlike(a: JsonObject, b: JsonObject): boolean {
    return jsonText(without(a, 'field')) === jsonText(without(b, 'field'));
  }

  asRoot(schema: JsonObject, name: string | undefined): JsonObject {
    return { ...without(schema, 'field', 'default'), optional: false, ...(name !== undefined && { name }) };
  }

  nameOf(schema: JsonObject): string | undefined {
    return nameOf(schema);
  }
}

export function nameOf(schema: JsonObject | null): string | undefined {
  return isObject(schema) && schema.type === 'struct' && typeof schema.name === 'string'
    ? schema.name
    : undefined;
}

function logical([type, name]: [string, string]): JsonObject {
  return { type, optional: false, name, version: 1 };
}

function container(contents: JsonObject, original: JsonObject = {}): JsonObject {
  return { ...contents, optional: false, ...without(original, 'default', ...Object.keys(contents)) };
}
