// The records that an output schema has and its input does not, and the types of computed values.
import { quote, UsageError } from '../../../base/errors';
import { jsonText, without } from '../../../base/json';
import { typeName, type SqlType } from '../../../sql/types';
import { SPARK_TYPE_KEY } from '../logical-types';
import { INTERVAL_RECORD } from '../../logical-types/times';
import {
  admitsNull,
  childTypesOf,
  fullName,
  namespaceOf,
  primitive,
  simpleName,
  typesIn,
  unionOf,
} from '../schema';
import type { AvroField, AvroRecord, AvroType, PrimitiveKind } from '../schema';

export type Path = readonly string[];

export function isAvroName(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

export class DerivedRecords {
  /** Keyed by their content, each with the path of the column that first needed it. */
  private readonly derivedRecords = new Map<string, { record: AvroRecord; path: Path }>();
  private readonly ids = new Map<AvroType, number>();

  constructor(private readonly timestamps: 'micros' | 'millis' = 'micros') {}

  /** A changed record whose name is taken moves to another namespace. Avro matches records by simple name. */
  resolveNameClashes(root: AvroType): void {
    const reached = typesIn(root);
    const derived = [...this.derivedRecords.values()].filter(({ record }) => reached.delete(record));
    const taken = new Set([...reached].flatMap((type) => ('name' in type ? [type.name] : [])));
    for (const { record, path } of derived.reverse()) {
      const suffix = path.filter(isAvroName).join('.') || 'tidemill';
      let { name } = record;
      // From within a namespace, Avro has no way to refer to a type that has none.
      const needsNoNamespace = childTypesOf(record).some((child) => [...typesIn(child)].some(hasNoNamespace));
      if (needsNoNamespace && name.startsWith('tidemill.')) name = simpleName(name);
      while (taken.has(name)) {
        const moved = [namespaceOf(name), suffix, simpleName(name)].filter(Boolean).join('.');
        name = needsNoNamespace && !name.includes('.') ? `${name}_${simpleName(suffix)}` : moved;
      }
      taken.add(name);
      Object.assign(record, { name });
    }
  }

  /** The type for a value that is computed. */
  typeFor(type: SqlType, path: Path, enclosing: readonly SqlType[] = []): AvroType {
    const inner = (item: SqlType, nullable: boolean, at = path): AvroType => {
      const avro = this.typeFor(item, at, [...enclosing, type]);
      return nullable && !admitsNull(avro) ? unionOf([NULL, avro]) : avro;
    };
    switch (type.kind) {
      case 'array':
        return { kind: 'array', item: inner(type.element, type.containsNull), json: {} };
      case 'map':
        if (!['string', 'void'].includes(type.key.kind))
          throw unusable(path, 'is a map whose keys are not strings');
        return { kind: 'map', item: inner(type.value, type.containsNull), json: {} };
      case 'struct': {
        if (enclosing.includes(type)) throw unusable(path, 'is computed, and of a recursive type');
        const fields = type.fields.map(({ name, type, nullable }) => {
          if (!isAvroName(name))
            throw unusable([...path, name], 'is no valid Avro name: cast its struct to one with other names');
          return {
            name,
            type: inner(type, nullable, [...path, name]),
            json: nullable ? { default: null } : {},
          };
        });
        return this.newRecord(fields, path);
      }
      case 'interval':
        return this.intern(
          { kind: 'record', name: INTERVAL_RECORD.name, fields: INTERVAL_FIELDS, json: {} },
          path,
        );
      case 'variant':
        throw unusable(
          path,
          'is a VARIANT, which Avro cannot hold: write to_json(…) for its text, or cast it, as in ::string or ::int',
        );
      case 'decimal':
        // Spark allows a precision of 0, and Avro does not.
        return primitive('bytes', {
          logicalType: 'decimal',
          precision: type.precision || 1,
          scale: type.scale,
        });
      case 'time':
        return {
          kind: this.timestamps === 'millis' ? 'int' : 'long',
          json: { logicalType: `time-${this.timestamps}` },
          time: 'new',
        };
      case 'year-month':
      case 'day-time':
        return primitive(type.kind === 'year-month' ? 'int' : 'long', { [SPARK_TYPE_KEY]: typeName(type) });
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
      case 'timestamp_ntz': {
        const [kind, logicalType] = NEW_TYPES[type.kind];
        return primitive(
          kind,
          logicalType ? { logicalType: logicalType.replace('micros', this.timestamps) } : {},
        );
      }
    }
  }

  newRecord(fields: readonly AvroField[], path: Path): AvroRecord {
    const names = ['tidemill', ...path.filter(isAvroName)];
    const name = fullName(`${names.pop()!}_record`, names.join('.'));
    return this.intern({ kind: 'record', name, fields, json: {} }, path);
  }

  /** The same change to two uses of a record, as to `before` and `after`, gives one record again. */
  intern(record: AvroRecord, path: Path): AvroRecord {
    if (new Set(record.fields.map((field) => field.name)).size < record.fields.length) {
      throw unusable(path, 'has two fields of one name');
    }
    const fields = record.fields.map(({ name, type, json }) => [
      name,
      this.keyOf(type),
      without(json, 'name', 'type'),
    ]);
    const key = jsonText([record.name, record.inputName, record.isNamedByUser, fields]);
    if (!this.derivedRecords.has(key)) this.derivedRecords.set(key, { record, path });
    return this.derivedRecords.get(key)!.record;
  }

  private keyOf(type: AvroType): unknown {
    if (type.kind === 'union') return type.branches.map((branch) => this.keyOf(branch));
    if ('item' in type) return [type.kind, this.keyOf(type.item), without(type.json, 'items', 'values')];
    if (!('name' in type)) return [type.kind, type.json];
    if (!this.ids.has(type)) this.ids.set(type, this.ids.size);
    return this.ids.get(type);
  }
}

function hasNoNamespace(type: AvroType): boolean {
  return 'name' in type && !type.name.includes('.');
}

export function unusable(path: Path, problem: string): UsageError {
  return new UsageError('INVALID_OUTPUT_COLUMN', `the column ${quote(path.join('.'))} ${problem}`);
}

const NULL = primitive('null');

const INTERVAL_FIELDS: readonly AvroField[] = [
  { name: 'months', type: primitive('int'), json: {} },
  { name: 'days', type: primitive('int'), json: {} },
  { name: 'microseconds', type: primitive('long'), json: {} },
];

const NEW_TYPES = {
  void: ['null'],
  boolean: ['boolean'],
  tinyint: ['int'],
  smallint: ['int'],
  int: ['int'],
  bigint: ['long'],
  float: ['float'],
  double: ['double'],
  string: ['string'],
  binary: ['bytes'],
  date: ['int', 'date'],
  timestamp: ['long', 'timestamp-micros'],
  timestamp_ntz: ['long', 'local-timestamp-micros'],
} satisfies Record<string, [PrimitiveKind, string?]>;
