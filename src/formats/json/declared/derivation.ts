// The schema of a pipeline's result, in a JSON format that has schemas. What comes from the input keeps its schema.
import { quote, UsageError } from '../../../base/errors';
import type { Row } from '../../../sql/plan';
import { inputsOf, type Expr, type InputColumn, type NamedExpr } from '../../../sql/tree';
import { isNested, storesType, type NestedType, type SqlType } from '../../../sql/types';
import { alternativesOf, asChoice, unnamed } from '../../../sql/typing/choices';
import type { JsonNode } from '../description';
import { jsonNodeOf } from '../input-member';

export type Path = readonly string[];

export interface Field<S> {
  readonly name: string;
  readonly schema: S;
}

/** Makes a format's own schemas. Where there is an `original`, the result keeps what is still true of it. */
export interface SchemaBuilder<S> {
  /** The schema that the node was made from, if that is one of this format. */
  sourceOf(node: JsonNode): S | undefined;
  scalar(type: Exclude<SqlType, NestedType>, original: JsonNode | undefined, path: Path): S;
  array(element: S, original?: S): S;
  map(key: S, value: S, original?: S): S;
  /** `undeclaredFrom` are the objects whose undeclared members the struct keeps. */
  struct(fields: readonly Field<S>[], original?: S, undeclaredFrom?: readonly S[]): S;
  withNull(schema: S): S;
  /** Whether the two are the same, apart from their places. */
  areAlike(a: S, b: S): boolean;
  /** A struct as a whole value, which is never null. */
  asRoot(schema: S, name: string | undefined): S;
  nameOf(schema: S): string | undefined;
}

export interface RowOptions {
  readonly input: InputColumn | undefined;
  readonly inputName: string | undefined;
  /** The output's `schema.name`. */
  readonly name: string | undefined;
}

export function unusableColumn(path: Path, problem: string): never {
  throw new UsageError('INVALID_OUTPUT_COLUMN', `the column ${quote(path.join('.'))} ${problem}`);
}

export class Derivation<S> {
  constructor(private readonly builder: SchemaBuilder<S>) {}

  ofRow(row: Row, { input, inputName, name }: RowOptions): S {
    const { builder } = this;
    if (this.isWrappedValue(row, input)) return this.ofColumn(row.fields[0], ['value']);
    const inner = input && unwrappedStruct(row, input);
    const original = this.nodeOf(inner ?? input);
    const schema = this.ofStruct(row, original, []);
    const ownName = original ? builder.nameOf(schema) : inner ? undefined : inputName;
    const isAsRead = original && !inner && name === undefined && schema === builder.sourceOf(original);
    return isAsRead ? schema : builder.asRoot(schema, name ?? ownName);
  }

  /** A value that is not a struct is read as a row of one column, and stays a bare value while the row has no other. */
  private isWrappedValue({ fields }: Row, input: InputColumn | undefined): boolean {
    const isWrapper = !jsonNodeOf(input) && this.nodeOf(input?.fields()?.[0]) !== undefined;
    const [first] = fields;
    return isWrapper && fields.length === 1 && first.name === 'value' && first.expr.type.kind !== 'struct';
  }

  private nodeOf(column: InputColumn | undefined): JsonNode | undefined {
    const node = jsonNodeOf(column);
    return node && this.builder.sourceOf(node) ? node : undefined;
  }

  private sourceOf(node: JsonNode | undefined): S | undefined {
    return node && this.builder.sourceOf(node);
  }

  private ofColumn({ expr, origin }: NamedExpr, path: Path): S {
    const { builder } = this;
    const replaced = this.nodeOf(origin);
    const isAlike = replaced && (expr.type.kind === 'void' || storesType(replaced.type, expr.type));
    const copied = this.copiedNode(expr);
    if (copied && (!isAlike || this.areAlike(copied, replaced))) {
      const schema = builder.sourceOf(copied)!;
      return expr.nullable && !copied.nullable ? builder.withNull(schema) : schema;
    }
    const original = isAlike ? replaced : undefined;
    if (expr.kind !== 'struct')
      return this.ofType(original?.type ?? expr.type, expr.nullable, original, path);
    const schema = this.ofStruct(expr, this.nodeOf(expr.origin) ?? original, path);
    return expr.nullable ? builder.withNull(schema) : schema;
  }

  /** The input member that a value is. One that is only chosen, among members of one schema, counts as the first. */
  private copiedNode(expr: Expr): JsonNode | undefined {
    const choice = asChoice(expr);
    const results = choice ? alternativesOf(choice) : [expr];
    const [first, ...others] = results.map((result) =>
      result.kind === 'input' ? this.nodeOf(result.source) : undefined,
    );
    return first && others.every((other) => other && this.areAlike(first, other)) ? first : undefined;
  }

  private areAlike(a: JsonNode, b: JsonNode): boolean {
    return a === b || this.builder.areAlike(this.sourceOf(a)!, this.sourceOf(b)!);
  }

  private ofStruct(struct: Row, original: JsonNode | undefined, path: Path): S {
    const source = this.sourceOf(original);
    const fields = struct.fields.map((column) => {
      const at = [...path, column.name];
      // A struct that was built anew in the shape of another takes over the forms of its members.
      const member = column.origin ? undefined : original?.members?.find(({ name }) => name === column.name);
      const isAlike =
        member && column.expr.kind !== 'struct' && storesType(member.node.type, column.expr.type);
      const schema = isAlike
        ? this.ofType(column.expr.type, column.expr.nullable, member.node, at)
        : this.ofColumn(column, at);
      return { name: column.name, schema };
    });
    checkNames(fields, path);
    const undeclaredFrom = openObjectsIn(struct).flatMap(
      (column) => this.sourceOf(this.nodeOf(column)) ?? [],
    );
    const members = original?.members;
    const isUntouched =
      members?.length === fields.length &&
      undeclaredFrom.every((other) => other === source) &&
      members.every(({ name, node }, i) => name === fields[i].name && isCopyOf(struct.fields[i], node)) &&
      members.every(({ node }, i) => this.sourceOf(node) === fields[i].schema);
    return isUntouched ? source! : this.builder.struct(fields, source, undeclaredFrom);
  }

  private ofType(
    type: SqlType,
    isNullable: boolean,
    original: JsonNode | undefined,
    path: Path,
    enclosing: readonly SqlType[] = [],
  ): S {
    const { builder } = this;
    const source = this.sourceOf(original);
    const inner = (child: SqlType, nullable: boolean, node: JsonNode | undefined, at = path): S =>
      this.ofType(child, nullable, node, at, [...enclosing, type]);
    const nonNull = (): S => {
      if (!isNested(type)) return builder.scalar(type, original, path);
      if (type.kind === 'array')
        return builder.array(inner(type.element, type.containsNull, original?.element), source);
      if (type.kind === 'map') {
        const key = inner(type.key, false, original?.key);
        return builder.map(key, inner(type.value, type.containsNull, original?.element), source);
      }
      if (enclosing.includes(type)) unusableColumn(path, 'is computed or converted, and of a recursive type');
      const fields = type.fields.map(({ name, type: fieldType, nullable }, i) => ({
        name,
        schema: inner(fieldType, nullable, original?.members?.[i].node, [...path, name]),
      }));
      checkNames(fields, path);
      return builder.struct(fields, source);
    };
    return isNullable ? builder.withNull(nonNull()) : nonNull();
  }
}

function isCopyOf({ expr }: NamedExpr, node: JsonNode): boolean {
  return (
    jsonNodeOf(expr.kind === 'input' ? expr.source : expr.kind === 'struct' ? expr.origin : undefined) ===
    node
  );
}

function checkNames(fields: readonly { name: string }[], path: Path): void {
  if (new Set(fields.map(({ name }) => name)).size < fields.length)
    unusableColumn(path, 'has two fields of one name');
}

/** The input objects whose undeclared members a value may keep. */
function openObjectsIn(value: Expr): InputColumn[] {
  const expr = unnamed(value);
  if (expr.kind === 'input') return expr.source.isOpen ? [expr.source] : [];
  if (expr.kind === 'struct') return (expr.undeclared?.sources ?? []).flatMap(openObjectsIn);
  if (expr.kind !== 'case') return [];
  return [...expr.branches.map(({ then }) => then), expr.otherwise].flatMap(openObjectsIn);
}

/**
 * The struct that the row was made of, if it is not the input itself. Sinks tell a change event by its name, so a row
 * that is made of an event's images must not keep that.
 */
function unwrappedStruct(row: Row, input: InputColumn): InputColumn | undefined {
  if (row.origin !== input) return row.origin;
  const images = input
    .fields()!
    .filter(({ name, type }) => /^(before|after)$/.test(name) && type.kind === 'struct');
  const keepsImage = row.fields.some(({ name, origin }) =>
    images.some((one) => one === origin || one.name === name),
  );
  if (images.length < 2 || keepsImage) return undefined;
  const read = inputsOf([row]);
  const readsImage = images.some((image) => [image, ...(image.fields() ?? [])].some((one) => read.has(one)));
  return readsImage ? images.at(-1) : undefined;
}
