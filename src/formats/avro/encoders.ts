import { js, lines, type Code, type Program } from '../../base/code';
import { failData, quote } from '../../base/errors';
import { logicalTypeOf } from './logical-types';
import { unwritable } from '../logical-types/logical-type';
import { nullIndexOf, valueBranchesOf } from './schema';
import type { AvroCollection, AvroRecord, AvroType, AvroUnion, NamedType } from './schema';
import { widestBranchOf } from './sql-types';

/** Code that writes a SQL value to a `ByteWriter` named `writer`. */
export class Encoders {
  private readonly writers = new Map<AvroType, Code>();

  constructor(private readonly program: Program) {}

  /** Returns a statement that writes `value`, and may evaluate it more than once. */
  write(type: AvroType, value: Code): Code {
    return this.writeRaw(type, this.encode(type, value));
  }

  /** An expression for the raw Avro value of a SQL value. */
  encode(type: AvroType, value: Code): Code {
    const encode = logicalTypeOf(type)?.encode;
    return encode ? js`${this.program.bind(encode)}(${value})` : value;
  }

  writeRaw(type: AvroType, raw: Code): Code {
    switch (type.kind) {
      case 'null':
        return js``;
      case 'boolean':
        return js`writer.byte(${raw} ? 1 : 0);`;
      case 'int':
        return js`writer.int(${raw});`;
      case 'long':
        return js`writer.long(${raw});`;
      case 'float':
        return js`writer.float(${raw});`;
      case 'double':
        return js`writer.double(${raw});`;
      case 'bytes':
        return js`writer.prefixed(${raw});`;
      case 'string':
        return js`writer.text(${raw});`;
      case 'fixed':
        return js`writer.raw(${this.program.bind(checkedSize)}(${raw}, ${this.program.bind(type)}));`;
      case 'enum':
        return js`writer.int(${this.program.bind(symbolIndexer(type))}(${raw}));`;
      case 'union':
        return this.union(type, raw);
      case 'record':
      case 'array':
      case 'map': {
        const body = (): Code => (type.kind === 'record' ? this.record(type) : this.collection(type));
        return js`${this.program.helper(this.writers, type, js`write`, js`writer, value`, body)}(writer, ${raw});`;
      }
    }
  }

  private record({ fields }: AvroRecord): Code {
    return lines(fields.map((field, i) => this.write(field.type, js`value[${i}]`)));
  }

  private collection(type: AvroCollection): Code {
    const item = this.write(type.item, js`item`);
    const count = type.kind === 'array' ? js`value.length` : js`value.size`;
    const loop =
      type.kind === 'array'
        ? js`for (const item of value) { ${item} }`
        : js`for (const [key, item] of value) { writer.text(key); ${item} }`;
    return js`if (${count} > 0) writer.int(${count}); ${loop} writer.byte(0);`;
  }

  private union(type: AvroUnion, value: Code): Code {
    const as = (branch: AvroType, member: Code): Code =>
      js`{ writer.int(${type.branches.indexOf(branch)}); ${this.write(branch, member)} }`;
    const nullIndex = nullIndexOf(type);
    const ifNull = nullIndex < 0 ? js`` : js`if (${value} === null) writer.int(${nullIndex}); else`;
    const widest = widestBranchOf(type);
    if (widest) return js`${ifNull} ${as(widest, value)}`;
    const members = valueBranchesOf(type).map(
      (branch, i) => js`if (${value}[${i}] !== null) ${as(branch, js`${value}[${i}]`)} else`,
    );
    return js`${ifNull} { ${this.program.bind(checkOneMember)}(${value}); ${lines(members)} ${this.program.bind(noMember)}(); }`;
  }
}

function checkedSize(bytes: Buffer, { name, size }: Extract<NamedType, { kind: 'fixed' }>): Buffer {
  return bytes.length === size
    ? bytes
    : unwritable(`${bytes.length} bytes are not the ${size} of ${quote(name)}`);
}

function symbolIndexer({ name, symbols }: Extract<NamedType, { kind: 'enum' }>): (symbol: string) => number {
  const indexes = new Map(symbols.map((symbol, index) => [symbol, index]));
  return (symbol) =>
    indexes.get(symbol) ?? unwritable(`${quote(symbol)} is no symbol of the enum ${quote(name)}`);
}

function checkOneMember(members: readonly unknown[]): void {
  const isSet = (member: unknown): boolean => member !== null;
  if (members.findIndex(isSet) !== members.findLastIndex(isSet)) severalMembers();
}

export function severalMembers(): never {
  return failData('VALUE_DOES_NOT_FIT', 'several members of the union have a value, and only one may');
}

export function noMember(): never {
  return unwritable('a struct whose members are all null is no value of a union');
}
