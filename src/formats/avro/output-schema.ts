// The Avro type of a pipeline's result. What comes from the input keeps its schema.
import { quote, UsageError } from '../../base/errors';
import { isObject, jsonText, without, type JsonObject } from '../../base/json';
import type { NamedExpr, Expr, ExprOf } from '../../sql/tree';
import { acceptsType, sameType, typeName, type SqlType } from '../../sql/types';
import { avroFieldOf, type InputField } from './input-field';
import { SPARK_TYPE_KEY } from './logical-types';
import { INTERVAL_RECORD } from './logical-types/times';
import {
  admitsNull,
  childTypesOf,
  fullName,
  namespaceOf,
  primitive,
  simpleName,
  typesIn,
  unionOf,
} from './schema';
import type { AvroField, AvroRecord, AvroType, PrimitiveKind } from './schema';

function isAvroName(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}

type Path = readonly string[];

export class OutputSchema {
  /** The derived records, keyed by their content, each with the path of the column that first needed it. */
  private readonly derivedRecords = new Map<string, { record: AvroRecord; path: Path }>();
  private readonly ids = new Map<AvroType, number>();

  recordFor(struct: ExprOf<'struct'>, origin: InputField | undefined, path: Path = []): AvroRecord {
    const originals = origin?.fields() ?? [];
    // A struct that was rebuilt in the shape of the one it replaces takes over its fields' types.
    const rebuilt = struct.origin !== origin;
    const fields = struct.fields.map((column, i) =>
      this.fieldFor(rebuilt && origin ? { ...column, origin: originals[i] } : column, [...path, column.name]),
    );
    if (origin?.nonNullType.kind !== 'record') return this.newRecord(fields, path);
    const untouched =
      fields.length === originals.length && fields.every((field, i) => field === originals[i].field);
    return untouched ? origin.nonNullType : this.intern({ ...origin.nonNullType, fields }, path);
  }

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

  private fieldFor({ name, expr, origin }: NamedExpr, path: Path): AvroField {
    const template = templateFor(expr, avroFieldOf(origin));
    if (name !== template?.name && !isAvroName(name)) {
      throw unusable(path, 'is no valid Avro name: use letters, digits and _, and no digit first');
    }
    const original = template?.field;
    let json: JsonObject = original?.json ?? {};
    let type = original?.type;
    if (expr.kind === 'struct') {
      const record = this.recordFor(expr, template, path);
      if (record !== template?.nonNullType) {
        type = type?.kind === 'union' ? withBranch(type.branches, template!.nonNullType, record) : record;
        if (isObject(json.default)) json = without(json, 'default');
      }
    }
    type ??= this.typeFor(expr.type, path);
    if (expr.nullable && !admitsNull(type)) {
      // A union's indexes must not move, or its bytes could not be copied.
      type = unionOf(type.kind === 'union' ? [...type.branches, NULL] : [NULL, type]);
      if (nullComesFirst(type)) json = { ...json, default: null };
    }
    if (!original && expr.type.kind === 'void') json = { default: null };
    if (name !== original?.name) json = without(json, 'aliases');
    return name === original?.name && type === original.type ? original : { name, type, json };
  }

  private typeFor(type: SqlType, path: Path, enclosing: readonly SqlType[] = []): AvroType {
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
          if (!isAvroName(name)) throw unusable([...path, name], 'is no valid Avro name');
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
      case 'decimal':
        // Spark allows a precision of 0, and Avro does not.
        return primitive('bytes', {
          logicalType: 'decimal',
          precision: type.precision || 1,
          scale: type.scale,
        });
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
        return primitive(kind, logicalType ? { logicalType } : {});
      }
    }
  }

  private newRecord(fields: readonly AvroField[], path: Path): AvroRecord {
    const names = ['tidemill', ...path.filter(isAvroName)];
    const name = fullName(`${names.pop()!}_record`, names.join('.'));
    return this.intern({ kind: 'record', name, fields, json: {} }, path);
  }

  /** The same change to two uses of a record, as to `before` and `after`, gives one record again. */
  private intern(record: AvroRecord, path: Path): AvroRecord {
    if (new Set(record.fields.map((field) => field.name)).size < record.fields.length) {
      throw unusable(path, 'has two fields of one name');
    }
    const fields = record.fields.map(({ name, type, json }) => [
      name,
      this.keyOf(type),
      without(json, 'name', 'type'),
    ]);
    const key = jsonText([record.name, fields]);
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

/** The input field whose Avro type a column takes: the field that it replaces, or else the field that it copies. */
function templateFor(expr: Expr, origin: InputField | undefined): InputField | undefined {
  if (expr.kind === 'struct') {
    const alike = origin?.fields() && sameType(origin.type, expr.type);
    return alike ? origin : avroFieldOf(expr.origin);
  }
  if (origin && (expr.type.kind === 'void' || acceptsType(origin.type, expr.type))) return origin;
  return expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
}

function hasNoNamespace(type: AvroType): boolean {
  return 'name' in type && !type.name.includes('.');
}

function withBranch(branches: readonly AvroType[], old: AvroType, replacement: AvroType): AvroType {
  return unionOf(branches.map((branch) => (branch === old ? replacement : branch)));
}

function nullComesFirst(type: AvroType): boolean {
  return type.kind === 'union' && type.branches[0].kind === 'null';
}

function unusable(path: Path, problem: string): UsageError {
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
