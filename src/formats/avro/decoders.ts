import { commas, js, lines, type Code, type Program } from '../../base/code';
import * as checks from './checks';
import { logicalTypeOf } from './logical-types';
import { takesNoBytes, valueBranchesOf } from './schema';
import type { AvroCollection, AvroRecord, AvroType, AvroUnion } from './schema';
import { widestBranchOf } from './sql-types';

/**
 * Generates code that reads or skips a value of any type, with a `ByteReader` named `reader` and the nesting
 * level in `depth`. Skipping makes the same checks as reading, apart from those that need the decoded value.
 */
export class Decoders {
  private readonly skippers = new Map<AvroType, Code>();
  private readonly readers = new Map<AvroType, Code>();

  constructor(readonly program: Program) {}

  /** Returns a statement that skips a value. */
  skip(type: AvroType): Code {
    if (takesNoBytes(type)) return js``;
    switch (type.kind) {
      case 'long':
        return js`reader.skipLong();`;
      case 'float':
        return js`reader.take(4);`;
      case 'double':
        return js`reader.take(8);`;
      case 'fixed':
        return js`reader.take(${type.size});`;
      case 'bytes':
      case 'string':
        return js`reader.take(reader.int());`;
      case 'union':
        return this.branches(type, (branch) => this.skip(branch));
      case 'array':
        return this.blocks(type, this.skip(type.item));
      case 'map':
        return this.blocks(type, js`reader.take(reader.int()); ${this.skip(type.item)}`);
      case 'record': {
        const body = (): Code =>
          lines([this.enterRecord(), ...type.fields.map((field) => this.skip(field.type))]);
        return js`${this.helper(this.skippers, js`skip`, type, body)};`;
      }
      case 'null':
      case 'boolean':
      case 'int':
      case 'enum':
        return js`${this.readRaw(type)};`;
    }
  }

  /** Returns an expression that reads a value as its SQL type. */
  read(type: AvroType): Code {
    return this.decode(type, this.readRaw(type));
  }

  decode(type: AvroType, raw: Code): Code {
    const decode = logicalTypeOf(type)?.decode;
    return decode ? js`${this.program.bind(decode)}(${raw})` : raw;
  }

  readRaw(type: AvroType): Code {
    const { program } = this;
    switch (type.kind) {
      case 'null':
        return js`null`;
      case 'boolean':
        return js`${program.bind(checks.readBoolean)}(reader)`;
      case 'int':
        return js`reader.int()`;
      case 'long':
        return js`reader.long()`;
      case 'float':
        return js`reader.float()`;
      case 'double':
        return js`reader.double()`;
      case 'bytes':
        return js`reader.slice(reader.int())`;
      case 'string':
        return js`reader.text(reader.int())`;
      case 'fixed':
        return js`reader.slice(${type.size})`;
      case 'enum':
        return js`${program.bind(type.symbols)}[${program.bind(checks.readSymbol)}(reader, ${type.symbols.length})]`;
      case 'record':
      case 'array':
      case 'map':
      case 'union':
        return this.helper(this.readers, js`read`, type, () => this.readNested(type));
    }
  }

  /** A statement that reads a union's index, and runs the code for that branch. */
  branches({ branches }: AvroUnion, codeFor: (branch: AvroType, index: number) => Code): Code {
    const cases = branches.map((branch, index) => js`case ${index}: ${codeFor(branch, index)} break;`);
    return lines([
      js`switch (${this.program.bind(checks.readBranch)}(reader, ${branches.length})) {`,
      ...cases,
      js`}`,
    ]);
  }

  blocks(type: AvroCollection, item: Code, onBlock: Code = js``): Code {
    const empty = type.kind === 'array' && takesNoBytes(type.item) ? js`true` : js`false`;
    const count = js`${this.program.bind(checks.readBlockCount)}(reader, ${empty})`;
    return js`for (let count; (count = ${count}) > 0; ) { ${onBlock} while (count-- > 0) { ${item} } }`;
  }

  enterRecord(): Code {
    return js`${this.program.bind(checks.checkDepth)}(reader, ++depth);`;
  }

  private readNested(type: AvroCollection | AvroRecord | AvroUnion): Code {
    if (type.kind === 'record') {
      const countEmpty = takesNoBytes(type)
        ? js`${this.program.bind(checks.countEmptyItems)}(reader, 1);`
        : js``;
      return js`${this.enterRecord()} ${countEmpty} return [${commas(type.fields.map((field) => this.read(field.type)))}];`;
    }
    if (type.kind === 'union') {
      const members = widestBranchOf(type) ? undefined : valueBranchesOf(type);
      return this.branches(type, (branch) => {
        if (!members || branch.kind === 'null') return js`return ${this.read(branch)};`;
        return js`return new Array(${members.length}).fill(null).with(${members.indexOf(branch)}, ${this.read(branch)});`;
      });
    }
    const item = this.read(type.item);
    return type.kind === 'array'
      ? js`const items = []; ${this.blocks(type, js`items.push(${item});`)} return items;`
      : js`const map = new Map(); ${this.blocks(type, js`map.set(reader.text(reader.int()), ${item});`)} return map;`;
  }

  private helper(helpers: Map<AvroType, Code>, prefix: Code, type: AvroType, body: () => Code): Code {
    return js`${this.program.helper(helpers, type, prefix, js`reader, depth`, body)}(reader, depth)`;
  }
}
