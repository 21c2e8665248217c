// Generates the code that writes SQL values as fields. It has the variable `writer`.
import { getOrAdd } from '../../../base/collections';
import { commas, js, lines, type Code, type Program } from '../../../base/code';
import { failData, quote } from '../../../base/errors';
import { isFloating, typeName, type SqlType, type StructType } from '../../../sql/types';
import { entryOf, messageIn, wrappedField, type Field, type Message } from '../schema';
import { itemTypeOf, logicalOf, messageOfType, scalarOf, sqlTypeOf, wrapsNull } from '../sql-types';
import * as wire from '../wire';
import type { Path, Resolution } from './resolution';

export class Encoders {
  private readonly helpers = new Map<Message, Map<StructType, Code>>();
  /** How many structs lie around the code that is being generated. Within a helper, that is its parameter. */
  private depth = js`0`;

  constructor(
    private readonly program: Program,
    private readonly resolution: Resolution,
  ) {}

  /** Writes a value, which may be null, as the field. `value` is a variable or a constant. */
  field(value: Code, type: SqlType, field: Field, path: Path): Code {
    if (type.kind === 'void') return this.unset(field);
    const write =
      field.label === 'repeated'
        ? this.repeated(value, type, field, path)
        : this.single(value, type, field, path, field.label === 'implicit');
    return js`if (${value} !== null) { ${write} } else { ${this.unset(field)} }`;
  }

  /** What a null comes to. */
  unset({ label, name }: Field): Code {
    return label === 'required' ? this.fail(`${quote(name)} is null, and its field is required`) : js``;
  }

  /** The statements that come before and after the fields of one message of this field. */
  delimiters({ number, isGroup }: Field): [open: Code, close: Code] {
    const { program } = this;
    if (isGroup) return [this.tag(number, wire.START_GROUP), this.tag(number, wire.END_GROUP)];
    const start = program.name(js`start`);
    return [
      js`const ${start} = ${program.bind(wire.beginDelimited)}(writer, ${wire.tagOf(number, wire.LENGTH) | 0});`,
      js`${program.bind(wire.endDelimited)}(writer, ${start});`,
    ];
  }

  delimited(field: Field, body: Code): Code {
    const [open, close] = this.delimiters(field);
    return js`${open} ${body} ${close}`;
  }

  tag(number: number, wireType: number): Code {
    return js`${this.program.bind(wire.writeUint32)}(writer, ${wire.tagOf(number, wireType) | 0});`;
  }

  /** Fails a record that would set two members of a oneof, of which readers would see only the last. */
  checkOneofs(members: readonly { field: Field; isSet: () => Code }[]): Code {
    const oneofs = new Set(members.flatMap(({ field }) => field.oneof ?? []));
    const checks = [...oneofs].flatMap((oneof) => {
      const rivals = members.filter(({ field }) => field.oneof === oneof);
      if (rivals.length < 2) return [];
      const count = js`${this.program.bind(countOfTrue)}(${commas(rivals.map(({ isSet }) => isSet()))})`;
      return js`if (${count} > 1) ${this.fail(`the oneof ${quote(oneof)} can hold one value, and several of its columns are not null`)}`;
    });
    return lines(checks);
  }

  /** Writes a struct's fields, with nothing around them. */
  struct(value: Code, type: StructType, target: Message, path: Path): Code {
    const { program, resolution } = this;
    const body = (): Code => {
      const source = messageOfType(type);
      const columns = type.fields.map(({ name }, i) => ({ name, original: source?.fields[i] }));
      const members = resolution
        .fieldsFor(columns, target, path)
        .flatMap((field, i) => (field ? { field, i } : []));
      const copy = js`const { source } = struct;
if (source?.message === ${source ? program.bind(source) : js`null`}) return writer.copy(source.reader, source.start, source.end);`;
      return lines([
        js`if (depth > ${wire.MAX_DEPTH}) ${this.fail(`the value nests more than ${wire.MAX_DEPTH} levels deep`)}`,
        source && resolution.copiesMessage(source, target) ? copy : js``,
        this.checkOneofs(members.map(({ field, i }) => ({ field, isSet: () => js`struct[${i}] !== null` }))),
        js`let name;`,
        js`try {`,
        ...members.map(
          ({ field, i }) =>
            js`{ name = ${program.bind(field.name)}; const value = struct[${i}]; ${this.field(js`value`, type.fields[i].type, field, [...path, type.fields[i].name])} }`,
        ),
        js`} catch (error) { ${program.bind(wire.failInField)}(error, name); }`,
      ]);
    };
    const made = getOrAdd(this.helpers, target, () => new Map());
    const { depth } = this;
    this.depth = js`depth`;
    const helper = program.helper(made, type, js`encode`, js`writer, struct, depth`, body);
    this.depth = depth;
    return js`${helper}(writer, ${value}, ${depth} + 1);`;
  }

  private repeated(value: Code, type: SqlType, field: Field, path: Path): Code {
    const item = this.program.name(js`item`);
    const entry = entryOf(field);
    if (entry && type.kind === 'map') {
      const key = this.program.name(js`key`);
      const pair = js`${this.item(key, type.key, entry.key, path)} ${this.item(item, type.value, entry.value, path)}`;
      return js`for (const [${key}, ${item}] of ${value}) { ${this.delimited(field, pair)} }`;
    }
    if (entry || type.kind !== 'array') return this.mismatch(type, sqlTypeOf(field), path);
    if (!field.isPacked || type.element.kind === 'void')
      return js`for (const ${item} of ${value}) { ${this.item(item, type.element, field, path)} }`;
    const write = js`${this.program.bind(scalarOf(field).write)}(writer, ${this.converted(item, type.element, field, path)});`;
    const items = js`for (const ${item} of ${value}) { if (${item} === null) ${this.failNullItem()} ${write} }`;
    return js`if (${value}.length > 0) { ${this.delimited(field, items)} }`;
  }

  /** An element of a list, or a key or a value of a map. */
  private item(value: Code, type: SqlType, field: Field, path: Path): Code {
    if (wrapsNull(field))
      return this.delimited(field, this.field(value, type, wrappedField(messageIn(field))!, path));
    if (type.kind === 'void') return this.failNullItem();
    return js`if (${value} === null) ${this.failNullItem()} { ${this.single(value, type, field, path, false)} }`;
  }

  private single(value: Code, type: SqlType, field: Field, path: Path, omitsZero: boolean): Code {
    const { program } = this;
    const message = messageIn(field);
    if (!message) return this.scalar(this.converted(value, type, field, path), field, omitsZero);
    const wrapped = wrappedField(message);
    if (wrapped) return this.delimited(field, this.field(value, type, wrapped, path));
    // Without the type TIME, a TimeOfDay is a struct. A target does not know which it is to be.
    const target = type.kind === 'time' ? { ...field, type: { ...message, isTime: true } } : field;
    const logical = logicalOf(target);
    if (type.kind === 'struct') return this.delimited(field, this.struct(value, type, message, path));
    if (!logical) return this.mismatch(type, itemTypeOf(field), path);
    return this.delimited(
      field,
      js`${program.bind(logical.write)}(writer, ${this.converted(value, type, target, path)});`,
    );
  }

  private scalar(value: Code, field: Field, omitsZero: boolean): Code {
    const { program } = this;
    const { type, wireType, zero, write } = scalarOf(field);
    const scalar = program.name(js`scalar`);
    const isZero = isFloating(type)
      ? js`Object.is(${scalar}, 0)`
      : type.kind === 'binary'
        ? js`${scalar}.length === 0`
        : js`${scalar} === ${program.bind(zero)}`;
    const statements = js`${this.tag(field.number, wireType)} ${program.bind(write)}(writer, ${scalar});`;
    return js`const ${scalar} = ${value}; ${omitsZero ? js`if (!(${isZero})) { ${statements} }` : statements}`;
  }

  private converted(value: Code, type: SqlType, field: Field, path: Path): Code {
    const convert = this.resolution.converter(type, itemTypeOf(field), path);
    return convert ? js`${this.program.bind(convert)}(${value}, 0)` : value;
  }

  private mismatch(from: SqlType, to: SqlType, path: Path): never {
    return this.resolution.refuse(path, `is ${typeName(to)}, and the column is ${typeName(from)}`);
  }

  private failNullItem(): Code {
    return this.fail('it holds a null, which its list or map in Protobuf cannot');
  }

  private fail(problem: string): Code {
    return js`${this.program.bind(doesNotFit)}(${this.program.bind(problem)});`;
  }
}

function doesNotFit(problem: string): never {
  return failData('VALUE_DOES_NOT_FIT', problem);
}

function countOfTrue(...flags: boolean[]): number {
  return flags.filter(Boolean).length;
}
