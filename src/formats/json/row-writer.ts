// The writing half of a generated function. Members of a JSON input are copied as bytes wherever they can be.
import { js, type Code } from '../../base/code';
import { UsageError } from '../../base/errors';
import type { Emitter } from '../../sql/emitter';
import type { Zone } from '../../sql/runtime/zone';
import { constant, isNull, isNullConstant, type Expr, type ExprOf } from '../../sql/tree';
import { VOID } from '../../sql/types';
import { asChoice, unnamed } from '../../sql/typing/choices';
import { expandStruct } from '../../sql/typing/structs';
import type { OutputVariant, WriteContext } from '../format';
import type { JsonNode } from './description';
import {
  CLOSE_OBJECT,
  Encoders,
  labelFor,
  nullWriter,
  OPEN_OBJECT,
  pathTo,
  positionsFor,
  writeLabel,
} from './encoders';
import { MISSING } from './errors';
import { InputMember } from './input-member';
import { isCopyable } from './likeness';
import { planSplice, undeclaredOf, type OutputMember } from './splice-plan';

/** Below this depth, an input struct that cannot be copied is decoded whole. That ends the walk of a recursive one. */
const MAX_EXPANDED_DEPTH = 4;

export interface JsonWriterOptions {
  /** The zone whose offsets timestamps are written with. */
  readonly zone: Zone;
  /** Bytes to put around the value, such as those of an envelope. */
  readonly before?: Buffer;
  readonly after?: Buffer;
}

/** Throws a `UsageError` if the row does not fit the target. It loses nothing, so it returns no warnings. */
export function writeJson(
  { row }: OutputVariant,
  context: WriteContext,
  target: JsonNode,
  { zone, before, after }: JsonWriterOptions,
): string[] {
  const { emitter } = context;
  const writer = new RowWriter(context, new Encoders(zone));
  if (before) emitter.add(js`writer.raw(${emitter.program.bind(before)});`);
  if (!row) writer.writeValue(constant(VOID, null), target, '');
  else if (target.type.kind === 'struct' && !target.codec) writer.writeValue(row, target, '');
  else if (row.fields.length === 1) writer.writeValue(row.fields[0].expr, target, row.fields[0].name);
  else
    throw new UsageError(
      'INCOMPATIBLE_DATA_FOR_TABLE',
      `the output's schema is of one value, and the row has ${row.fields.length} columns`,
    );
  if (after) emitter.add(js`writer.raw(${emitter.program.bind(after)});`);
  return [];
}

/** The input objects whose undeclared members a struct keeps, on one path through the choices among them. */
interface Sources {
  readonly objects: readonly InputMember[];
  readonly hidden: readonly string[];
}

class RowWriter {
  private readonly emitter: Emitter;

  constructor(
    private readonly context: WriteContext,
    private readonly encoders: Encoders,
  ) {
    this.emitter = context.emitter;
  }

  writeValue(expr: Expr, node: JsonNode, path: string): void {
    const isObject = node.type.kind === 'struct' && !node.codec;
    if (expr.kind === 'struct' && isObject) return this.writeStruct(expr, node, path);
    const source = inputMemberOf(expr);
    if (source && isCopyable(source.node, node)) {
      this.emitter.add(js`if (${source.hasValue()}) ${source.copy()}`);
      return this.emitter.block(js`else`, () =>
        source.node.default === undefined ? this.writeNull(node, path) : this.writeComputed(expr, node, path),
      );
    }
    if (source?.fields() && isObject && path.split('.').length < MAX_EXPANDED_DEPTH)
      return this.writeStruct(expandStruct(expr), node, path);
    const choice = asChoice(expr);
    if (choice) return this.forEachResult(choice, path, (result) => this.writeValue(result, node, path));
    return isNullConstant(expr) ? this.writeNull(node, path) : this.writeComputed(expr, node, path);
  }

  private writeNull(node: JsonNode, path: string): void {
    this.emitter.add(js`${this.context.mark(path)} ${this.bind(nullWriter(node))}(writer);`);
  }

  private writeComputed(expr: Expr, node: JsonNode, path: string): void {
    const write = this.bind(this.encoders.nonNull(expr.type, node, path));
    const value = this.context.evaluate(expr, path);
    this.emitter.add(
      js`if (${value} === null) ${this.bind(nullWriter(node))}(writer); else ${write}(writer, ${value});`,
    );
  }

  private forEachResult(
    { branches, otherwise }: ExprOf<'case'>,
    path: string,
    emit: (result: Expr) => void,
  ): void {
    const emitFrom = (i: number): void => {
      if (i === branches.length) return emit(otherwise);
      const { when, then } = branches[i];
      this.emitter.block(js`if (${this.context.evaluate(when, path)})`, () => emit(then));
      this.emitter.block(js`else`, () => emitFrom(i + 1));
    };
    emitFrom(0);
  }

  private writeStruct(struct: ExprOf<'struct'>, node: JsonNode, path: string): void {
    const { emitter } = this;
    if (!struct.nullIf) return this.writeObject(struct, node, path);
    emitter.block(js`if (${this.context.evaluate(struct.nullIf, path)})`, () => this.writeNull(node, path));
    emitter.block(js`else`, () => this.writeObject(struct, node, path));
  }

  private writeObject(struct: ExprOf<'struct'>, target: JsonNode, path: string): void {
    const members = positionsFor(target.members!, struct.fields, path).map((position, i): OutputMember => {
      const { name, node } = target.members![i];
      const { expr, origin } = struct.fields[position] ?? { expr: constant(node.type, node.default ?? null) };
      return { name, node, expr, origin };
    });
    const { sources = [], hidden = [], leading = [] } = (target.isOpen && struct.undeclared) || {};
    const first = members.filter(({ name }) => leading.includes(name));
    const others = members.filter(({ name }) => !leading.includes(name));
    const mayBeAbsent = !struct.nullIf && sources.some(({ nullable }) => nullable);

    this.emitter.add(js`writer.byte(${OPEN_OBJECT});`);
    for (const member of first) this.writeMember(member, path);
    this.withSources(
      sources,
      { objects: [], hidden: [...hidden, ...leading] },
      path,
      ({ objects, hidden }) => {
        if (objects.length === 0) return others.forEach((member) => this.writeMember(member, path));
        const { splice, written } = planSplice(objects[0], others, { target, hidden, mayBeAbsent });
        this.writeSpliced(this.bind(splice), written, path);
        for (let i = 1; i < objects.length; i++) {
          const further = undeclaredOf(objects[i], [...hidden, ...members.map(({ name }) => name)]);
          const earlier = objects.slice(0, i).map((object) => object.index());
          this.emitter.add(js`${this.bind(further)}.append(writer, reader, ${this.bind(earlier)});`);
        }
      },
    );
    this.emitter.add(js`writer.byte(${CLOSE_OBJECT});`);
  }

  /** Calls `emit` once for each way that the choices among the `pending` structs can go. */
  private withSources(
    pending: readonly Expr[],
    found: Sources,
    path: string,
    emit: (sources: Sources) => void,
  ): void {
    if (pending.length === 0) return emit(found);
    const expr = unnamed(pending[0]);
    const rest = pending.slice(1);
    if (expr.kind === 'case')
      return this.forEachResult(expr, path, (result) =>
        this.withSources([result, ...rest], found, path, emit),
      );
    const { sources = [], hidden = [] } = (expr.kind === 'struct' && expr.undeclared) || {};
    const object = inputMemberOf(expr);
    const objects = object?.isOpen ? [...found.objects, object] : found.objects;
    this.withSources([...sources, ...rest], { objects, hidden: [...found.hidden, ...hidden] }, path, emit);
  }

  private writeSpliced(splice: Code, written: readonly OutputMember[], path: string): void {
    const { emitter } = this;
    // Values that several columns share are computed once if that happens outside the loop.
    for (const { name, expr } of written)
      if (expr.kind !== 'struct' && expr.kind !== 'input' && !asChoice(expr))
        this.context.evaluate(expr, pathTo(path, name));
    const column = emitter.program.name(js`column`);
    emitter.add(js`${splice}.begin();`);
    emitter.block(
      js`for (let ${column}; (${column} = ${splice}.next(writer, reader)) >= 0; ) switch (${column})`,
      () =>
        written.forEach((member, i) =>
          emitter.block(js`case ${i}:`, () => {
            if (member.missingWith) emitter.add(js`if (${member.missingWith.token()} === ${MISSING}) break;`);
            this.writeMember(member, path);
            emitter.add(js`break;`);
          }),
        ),
    );
  }

  private writeMember({ name, node, expr }: OutputMember, parent: string): void {
    const path = pathTo(parent, name);
    const write = (): void => {
      this.emitter.add(js`${this.bind(writeLabel)}(writer, ${this.bind(labelFor(name))});`);
      this.writeValue(expr, node, path);
    };
    if (!node.omitsNull || !expr.nullable) return write();
    this.emitter.block(js`if (!${this.context.evaluate(isNull(expr), path)})`, write);
  }

  private bind(value: unknown): Code {
    return this.emitter.program.bind(value);
  }
}

function inputMemberOf(expr: Expr): InputMember | undefined {
  return expr.kind === 'input' && expr.source instanceof InputMember ? expr.source : undefined;
}
