// A declared member of the input as a column: the code that checks it, and the code that gives its value.
import { js, lines, type Code, type Program } from '../../base/code';
import { JsonToken } from '../../base/json-scanner/syntax';
import type { InputColumn } from '../../sql/tree';
import { isNested, type SqlType } from '../../sql/types';
import type { MarkErrorSite } from '../format';
import { absentValue, takesAnyValue, type Decoders } from './decoders';
import type { JsonNode } from './description';
import { failWrongType, memberSite } from './errors';
import { isCopyable } from './likeness';
import { ObjectIndex } from './object-index';

/** What all the members of one input share. */
export interface Reading {
  readonly program: Program;
  readonly decoders: Decoders;
  readonly checkers: Decoders;
}

export class InputMember implements InputColumn {
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly isOpen: boolean;
  readonly isMissing?: boolean;
  private children?: InputMember[];
  private ownIndex?: ObjectIndex;
  /** Holds a value that takes no more work to decode than to check. Others are decoded where they are used. */
  private readonly variable?: Code;

  /** The member has `slot` in the object that `holder` indexes. The row itself has an empty `path`. */
  constructor(
    readonly name: string,
    readonly node: JsonNode,
    readonly holder: ObjectIndex,
    readonly slot: number,
    private readonly reading: Reading,
    private readonly path: readonly string[],
  ) {
    const { type } = node;
    this.type = type;
    this.nullable = node.nullable;
    this.isMissing = node.isMissing;
    this.isOpen = type.kind === 'struct' && node.isOpen === true && !node.codec;
    if (node.codec || !(isNested(type) || type.kind === 'string' || type.kind === 'variant'))
      this.variable = reading.program.name(js`member`);
  }

  /** The index of a struct's own members. Once it is asked for, the scan fills it. */
  index(): ObjectIndex {
    if (this.ownIndex) return this.ownIndex;
    const { members, isLenient } = this.node;
    const index = new ObjectIndex(this.holder.scanner, members!, isLenient);
    this.holder.setChild(this.slot, index);
    this.children = members!.map(
      ({ name, node }, slot) => new InputMember(name, node, index, slot, this.reading, [...this.path, name]),
    );
    return (this.ownIndex = index);
  }

  /** Whether it is an open struct that declares no members, and no writer copies the undeclared ones. */
  isIgnored(): boolean {
    return this.isOpen && this.node.members!.length === 0 && !this.ownIndex;
  }

  fields(): readonly InputMember[] | undefined {
    const { type, codec, default: fallback = null } = this.node;
    if (type.kind !== 'struct' || codec || fallback !== null) return undefined;
    this.index();
    return this.children;
  }

  hasSchemaOf(other: InputColumn): boolean {
    return (
      other instanceof InputMember && isCopyable(this.node, other.node) && isCopyable(other.node, this.node)
    );
  }

  value(): Code {
    return (
      this.variable ?? js`(${this.hasValue()} ? ${this.call(this.reading.decoders)} : ${this.fallback()})`
    );
  }

  isNull(): Code {
    return js`(!${this.hasValue()} && ${this.fallback()} === null)`;
  }

  /** Whether the record has the member, and it is not a JSON null. */
  hasValue(): Code {
    return js`(${this.token()} > ${JsonToken.Null})`;
  }

  token(): Code {
    return js`${this.bind(this.holder)}.tokenAt(${this.slot})`;
  }

  /** A statement that copies the value's bytes, which must be there. */
  copy(): Code {
    const holder = this.bind(this.holder);
    return js`writer.copy(reader, ${holder}.startOf(${this.slot}), ${holder}.endOf(${this.slot}));`;
  }

  declarations(): Code[] {
    if (this.variable) return [js`let ${this.variable} = null;`];
    return (this.children ?? []).flatMap((child) => child.declarations());
  }

  /** Statements that check the member's type, for where the object that holds it is present. */
  check(mark: MarkErrorSite): Code {
    const { node, variable } = this;
    const mayBeNull = node.nullable && node.default === undefined;
    if (mayBeNull && takesAnyValue(node)) return js``;
    const site = mark(this.path.length === 0 ? '' : memberSite(this.path.join('.')));
    const absent = mayBeNull ? js`null` : js`${this.bind(absentValue)}(${this.bind(node)}, ${this.token()})`;
    if (variable)
      return js`${site} ${variable} = ${this.hasValue()} ? ${this.call(this.reading.decoders)} : ${absent};`;
    if (!this.children)
      return js`${site} if (${this.hasValue()}) ${this.call(this.reading.checkers)}; else ${absent};`;
    return lines([
      js`${site} if (${this.token()} === ${JsonToken.Object}) {`,
      ...this.children.map((child) => child.check(mark)),
      js`} else if (${this.hasValue()}) ${this.bind(failWrongType)}(${this.seek()}, 'an object');`,
      js`else ${absent};`,
    ]);
  }

  private call(decoders: Decoders): Code {
    return js`${this.bind(decoders.nonNull(this.node))}(${this.seek()})`;
  }

  /** The arguments of a decoder. */
  private seek(): Code {
    return js`${this.bind(this.holder.scanner)}, ${this.bind(this.holder)}.seek(${this.slot})`;
  }

  /** The value where there is none in the record. It is null, whatever the default, if the whole object is. */
  private fallback(): Code {
    if (this.node.default === undefined) return js`null`;
    const value = js`${this.bind(absentValue)}(${this.bind(this.node)}, ${this.token()})`;
    return js`(${this.bind(this.holder)}.isPresent ? ${value} : null)`;
  }

  private bind(value: unknown): Code {
    return this.reading.program.bind(value);
  }
}

/** Returns undefined for a column that was not read from JSON. */
export function jsonNodeOf(column: InputColumn | undefined): JsonNode | undefined {
  return column instanceof InputMember ? column.node : undefined;
}
