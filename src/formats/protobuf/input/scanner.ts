// Generates the loop that checks a message's fields. It has the variables `bytes`, and `at` for its position.
import { js, lines, type Code, type Program } from '../../../base/code';
import { enumIn, messageIn, type Field, type Message } from '../schema';
import { isPackable, wireTypeOf } from '../sql-types';
import * as wire from '../wire';

/** Where one occurrence of a field lies. Its tag is at `fieldStart`, and `at` is past its end. */
export interface Occurrence {
  /** For a message, where its fields start. For any other value, the position after its tag. */
  readonly start: Code;
  readonly end: Code;
}

/** Gives the statements by which a scan notes what it finds in one message. No field means an unknown one. */
export interface Observer {
  markErrorSite(field?: Field): Code;
  before(): Code;
  /** Runs for each value that counts as the field's. */
  found(field: Field, occurrence: Occurrence): Code;
  /** Runs after each tag and its value. */
  passed(field?: Field): Code;
  after(): Code;
  /** The observer of the field's message, if anything within that is in use. */
  within(field: Field): Observer | undefined;
}

export class Scanner {
  /** Set where a message lacks a required field, which another occurrence of that message may yet have. */
  readonly state = { mayLackRequired: false };
  private readonly helpers = new Map<Message, Code>();

  constructor(readonly program: Program) {}

  /** Checks the fields from `at` up to `end`. */
  fields(message: Message, end: Code, depth: Code, observer?: Observer): Code {
    const { program } = this;
    const required = message.fields.filter(({ label }) => label === 'required');
    const seen = new Map(required.map((field) => [field, program.name(js`seen`)]));
    const cases = message.fields.flatMap((field) => {
      const found = (occurrence: Occurrence): Code =>
        js`${seen.has(field) ? js`${seen.get(field)!} = true;` : js``}${observer?.found(field, occurrence) ?? js``}`;
      const caseOf = (wireType: number, body: Code): Code =>
        js`case ${wire.tagOf(field.number, wireType)}: { ${observer?.markErrorSite(field) ?? js``} ${body} ${observer?.passed(field) ?? js``} break; }`;
      const plain = caseOf(wireTypeOf(field), this.value(field, end, depth, found, observer?.within(field)));
      return isPackable(field) ? [plain, caseOf(wire.LENGTH, this.packed(field, end, found))] : [plain];
    });
    const markOwn = observer?.markErrorSite() ?? js``;
    return lines([
      ...[...seen.values()].map((flag) => js`let ${flag} = false;`),
      observer?.before() ?? js``,
      js`while (at < ${end}) {`,
      js`const fieldStart = at;`,
      js`let tag = bytes[at++];`,
      js`if (tag >= 0x80) {`,
      js`if (bytes[at] < 0x80) tag = (tag & 0x7f) | (bytes[at++] << 7);`,
      js`else if (bytes[at + 1] < 0x80) { tag = (tag & 0x7f) | ((bytes[at] & 0x7f) << 7) | (bytes[at + 1] << 14); at += 2; }`,
      js`else { ${markOwn} reader.at = fieldStart; tag = ${program.bind(wire.readTag)}(reader); at = reader.at; }`,
      js`}`,
      js`switch (tag) {`,
      ...cases,
      js`default: ${markOwn} at = ${program.bind(wire.skipValue)}(reader, tag, at, ${end}, ${depth}); ${observer?.passed() ?? js``}`,
      js`} }`,
      js`if (at > ${end}) ${program.bind(wire.endsEarly)}();`,
      ...[...seen.values()].map(
        (flag) => js`if (!${flag}) ${program.bind(this.state)}.mayLackRequired = true;`,
      ),
      observer?.after() ?? js``,
    ]);
  }

  private value(
    field: Field,
    end: Code,
    depth: Code,
    found: (occurrence: Occurrence) => Code,
    inner?: Observer,
  ): Code {
    const { program } = this;
    const message = messageIn(field);
    if (!message)
      return js`const valueStart = at; ${this.scalar(field, end, found({ start: js`valueStart`, end: js`at` }))}`;
    const own = program.name(js`end`);
    const deeper = js`${depth} + 1`;
    const findEnd = field.isGroup
      ? js`const ${own} = ${program.bind(wire.endOfGroup)}(reader, tag, at, ${end}, ${deeper});`
      : js`${this.length(end)} const ${own} = at + length;`;
    const body = inner
      ? this.fields(message, own, deeper, inner)
      : js`${this.helper(message)}(reader, at, ${own}, ${deeper});`;
    const next = field.isGroup ? js`${program.bind(wire.skipVarint)}(reader, ${own})` : own;
    return js`${findEnd} const valueStart = at; ${body} at = ${next}; ${found({ start: js`valueStart`, end: own })}`;
  }

  private scalar(field: Field, end: Code, found: Code): Code {
    const { program } = this;
    const enumType = enumIn(field);
    if (enumType?.isClosed) {
      const known = program.bind(new Set(enumType.values.map(({ number }) => number)));
      return js`reader.at = at; const number = ${program.bind(wire.readInt32)}(reader); at = reader.at; if (${known}.has(number)) { ${found} }`;
    }
    const wireType = wireTypeOf(field);
    if (wireType === wire.VARINT)
      return js`at = bytes[at] < 0x80 ? at + 1 : ${program.bind(wire.skipVarint)}(reader, at); ${found}`;
    if (wireType !== wire.LENGTH) return js`at += ${wireType === wire.FIXED32 ? 4 : 8}; ${found}`;
    const check = field.checksUtf8 ? js`${program.bind(wire.checkUtf8)}(reader, at, at + length);` : js``;
    return js`${this.length(end)} ${check} at += length; ${found}`;
  }

  private packed(field: Field, end: Code, found: (occurrence: Occurrence) => Code): Code {
    const check = js`${this.program.bind(wire.checkPacked)}(reader, ${wireTypeOf(field)}, at, at + length);`;
    return js`const valueStart = at; ${this.length(end)} ${check} at += length; ${found({ start: js`valueStart`, end: js`at` })}`;
  }

  /** Declares `length`, and moves `at` past it. */
  private length(end: Code): Code {
    const { program } = this;
    return lines([
      js`let length = bytes[at++];`,
      js`if (!(length < 0x80)) { reader.at = at - 1; length = ${program.bind(wire.readLength)}(reader); at = reader.at; }`,
      js`if (length > ${end} - at) ${program.bind(wire.badLength)}(length, ${end} - at);`,
    ]);
  }

  private helper(message: Message): Code {
    const { program } = this;
    return program.helper(this.helpers, message, js`check`, js`reader, at, end, depth`, () =>
      lines([
        js`if (depth > ${wire.MAX_DEPTH}) ${program.bind(wire.tooDeep)}();`,
        js`const { bytes } = reader;`,
        this.fields(message, js`end`, js`depth`),
      ]),
    );
  }
}
