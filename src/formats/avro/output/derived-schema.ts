// The Avro type of a pipeline's result. What comes from the input keeps its schema.
import { Program } from '../../../base/code';
import { isObject, without, type JsonObject } from '../../../base/json';
import { inputsOf, isNullConstant, type Expr, type ExprOf, type NamedExpr } from '../../../sql/tree';
import { sameType, storesType } from '../../../sql/types';
import { unnamed } from '../../../sql/typing/choices';
import type { WriterOptions } from '../../format';
import { Decoders } from '../decoders';
import { isValidDefault } from '../evolution/defaults';
import { avroFieldOf, InputField } from '../input-field';
import { sameSchema } from '../same-schema';
import {
  admitsNull,
  branchesOf,
  childTypesOf,
  primitive,
  unionOf,
  valueBranchesOf,
  withoutNull,
} from '../schema';
import type { AvroField, AvroRecord, AvroType } from '../schema';
import { withoutUncheckedAnnotations } from './annotations';
import { DerivedRecords, isAvroName, unusable, type Path } from './derived-records';
import { MovedValues, type MovedValue } from './moved-values';

type Struct = ExprOf<'struct'>;

const NULL = primitive('null');

export class DerivedSchema {
  /** The names of the columns that do not simply pass through. */
  readonly computed = new Set<string>();
  readonly records: DerivedRecords;

  constructor(private readonly options: WriterOptions) {
    this.records = new DerivedRecords(options.timestamps);
  }

  /** Where the input is a union of records, each row must keep its record's name. */
  rowRecord(row: Struct, input: InputField | undefined, isInUnion: boolean): AvroRecord {
    const { name } = this.options;
    const inner = input && !isInUnion ? unwrappedStruct(row, input) : undefined;
    const origin = inner ?? input;
    const record = this.recordFor({ ...row, origin }, origin, []);
    if (name === undefined && !inner) return record;
    const naming =
      name === undefined
        ? { inputName: (input!.nonNullType as AvroRecord).name }
        : { name, isNamedByUser: true, json: renamed(record.json, name) };
    return this.records.intern({ ...record, ...naming }, []);
  }

  private recordFor(struct: Struct, origin: InputField | undefined, path: Path): AvroRecord {
    const fields = this.fieldsFor(struct, origin, path);
    if (origin?.nonNullType.kind !== 'record') return this.records.newRecord(fields, path);
    const originals = origin.nonNullType.fields;
    const untouched =
      fields.length === originals.length && fields.every((field, i) => field === originals[i]);
    return untouched ? origin.nonNullType : this.records.intern({ ...origin.nonNullType, fields }, path);
  }

  private fieldsFor(struct: Struct, origin: InputField | undefined, path: Path): AvroField[] {
    // A struct that was rebuilt in the shape of the one it replaces takes over its fields' types.
    const replaced = struct.origin === origin ? undefined : origin?.fields();
    return struct.fields.map((column, i) =>
      this.fieldFor(replaced ? { ...column, origin: replaced[i] } : column, [...path, column.name]),
    );
  }

  /** A union stays one while it has all its members, each of a type that the others do not have. */
  private unionFor(struct: Struct, origin: InputField, path: Path): AvroType | undefined {
    const members = origin.fields()!;
    const isAlike =
      struct.fields.length === members.length &&
      struct.fields.every(({ name }, i) => name === members[i].name);
    if (!isAlike) return undefined;
    const types = this.fieldsFor(struct, origin, path).map(({ type }) => withoutNull(type));
    const kinds = new Set(types.map((type) => ('name' in type ? type : type.kind)));
    if (kinds.size < types.length || kinds.has('union') || kinds.has('null')) return undefined;
    const originals = valueBranchesOf(origin.field.type);
    if (types.every((type, i) => type === originals[i])) return origin.field.type;
    return unionOf(branchesOf(origin.field.type).map((branch) => types[originals.indexOf(branch)] ?? branch));
  }

  private structType(struct: Struct, template: InputField | undefined, path: Path): AvroType {
    const union = template?.hasMembers() ? this.unionFor(struct, template, path) : undefined;
    if (union) return union;
    const record = this.recordFor(struct, template, path);
    if (!template || template.hasMembers()) return record;
    const { type } = template.field;
    if (record === template.nonNullType) return type;
    return type.kind === 'union'
      ? unionOf(type.branches.map((branch) => (branch === template.nonNullType ? record : branch)))
      : record;
  }

  private fieldFor({ name, expr, origin }: NamedExpr, path: Path): AvroField {
    const template = templateFor(expr, avroFieldOf(origin));
    if (name !== template?.name && !isAvroName(name))
      throw unusable(path, 'is no valid Avro name: use letters, digits and _, and no digit first');
    const source = expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
    const isComputed =
      expr.kind === 'struct' ? avroFieldOf(expr.origin)?.isInUnion() : !source || source.isInUnion();
    if (isComputed) this.computed.add(name);

    const original = template?.field;
    const moved =
      expr.kind === 'struct' || (source && source === template) ? original : this.movedValue(expr, path);
    let { type, json } = this.valueFor(expr, template, moved, path);
    if (expr.nullable && !admitsNull(type)) {
      // A union's indexes must not move, or its bytes could not be copied. A default must suit the first branch.
      const keepsOrder = type.kind === 'union' || (moved !== undefined && isValidDefault(type, json.default));
      type = unionOf(keepsOrder ? [...branchesOf(type), NULL] : [NULL, type]);
      if (!keepsOrder) json = { ...json, default: null };
    }
    if (name !== original?.name) json = without(json, 'aliases');
    return name === original?.name && type === original.type
      ? original
      : { name, type, json, inputName: original?.name };
  }

  private movedValue(expr: Expr, path: Path): MovedValue | undefined {
    const typeOfStruct = (struct: Struct, element?: AvroType): AvroType =>
      element
        ? this.rebuiltElement(struct, element, path)
        : this.structType(struct, avroFieldOf(struct.origin), path);
    return new MovedValues(typeOfStruct).of(expr);
  }

  private rebuiltElement(struct: Struct, element: AvroType, path: Path): AvroType {
    const origin = new InputField({ name: '', type: element, json: {} }, new Decoders(new Program()));
    return this.structType(editing(struct, origin), origin, path);
  }

  private valueFor(
    expr: Expr,
    template: InputField | undefined,
    moved: MovedValue | undefined,
    path: Path,
  ): MovedValue {
    const original = template?.field;
    if (expr.kind === 'struct') {
      const type = this.structType(expr, template, path);
      const json = original?.json ?? {};
      const isStale =
        type !== original?.type && (isObject(json.default) || !isValidDefault(type, json.default));
      return { type, json: isStale ? without(json, 'default') : json };
    }
    if (original) {
      const isUnchanged = moved && sameSchema(withoutNull(moved.type), withoutNull(original.type), false);
      if (isUnchanged || isNullConstant(expr) || expr.type.kind === 'void') return original;
      // The elements that a lambda has rebuilt are derived field by field already.
      if (moved && isRebuilt(expr, moved.type)) return moved;
      const type = withoutUncheckedAnnotations(original.type, (record) => this.records.intern(record, path));
      return { type, json: original.json };
    }
    if (!moved)
      return {
        type: this.records.typeFor(expr.type, path),
        json: expr.type.kind === 'void' ? { default: null } : {},
      };
    if (expr.nullable) return moved;
    return {
      type: withoutNull(moved.type),
      json: moved.json.default === null ? without(moved.json, 'default') : moved.json,
    };
  }
}

/** Whether a lambda has rebuilt the records that the value holds. */
function isRebuilt(expr: Expr, type: AvroType): boolean {
  const items = unnamed(expr).kind === 'loop' ? childTypesOf(withoutNull(type)) : [];
  return items.some((item) => valueBranchesOf(item).some(({ kind }) => kind === 'record'));
}

/** Each field of the struct replaces the field of its name, at any depth, as if `set` and `drop` had edited `origin`. */
function editing(struct: Struct, origin: InputField): Struct {
  const fields = struct.fields.map((column): NamedExpr => {
    const field = origin.fields()!.find(({ name }) => name === column.name);
    const { expr } = column;
    const isEdited = expr.kind === 'struct' && !expr.origin && field?.fields();
    return { ...column, expr: isEdited ? editing(expr, field!) : expr, origin: field };
  });
  return { ...struct, fields, origin };
}

/** The input field whose Avro type a column takes: the field that it replaces, or else the field that it copies. */
function templateFor(expr: Expr, origin: InputField | undefined): InputField | undefined {
  if (expr.kind === 'struct') {
    const alike = origin?.fields() && sameType(origin.type, expr.type);
    return alike ? origin : avroFieldOf(expr.origin);
  }
  if (origin && (expr.type.kind === 'void' || storesType(origin.type, expr.type))) return origin;
  return expr.kind === 'input' ? avroFieldOf(expr.source) : undefined;
}

/**
 * The struct that the row was made of, if it is not the input itself. Sinks take any record with the name of a
 * change event for one, so a row that was taken out of its images is named after them.
 */
function unwrappedStruct(row: Struct, input: InputField): InputField | undefined {
  const origin = avroFieldOf(row.origin);
  if (origin !== input) return origin?.nonNullType.kind === 'record' ? origin : undefined;
  const isImage = ({ name }: { name: string }): boolean => name === 'before' || name === 'after';
  const images = input.fields()!.filter((field) => isImage(field) && field.nonNullType.kind === 'record');
  if (
    images.length < 2 ||
    row.fields.some((column) => isImage(column) || images.includes(column.origin as InputField))
  )
    return undefined;
  const readsImage = [...inputsOf([row])].some((column) =>
    isImage({ name: avroFieldOf(column)?.path()[0] ?? '' }),
  );
  return readsImage ? images.at(-1) : undefined;
}

/** Connect prefers `connect.name` to the record's own name. */
function renamed(json: JsonObject, name: string): JsonObject {
  return {
    ...without(json, 'name', 'namespace', 'aliases'),
    ...('connect.name' in json && { 'connect.name': name }),
  };
}
