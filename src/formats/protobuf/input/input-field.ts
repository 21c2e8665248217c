// The reading half of a generated function. Expressions and the writer first say what they need of each field. One
// pass then checks the whole record, and notes where those fields are.
import { js, lines, type Code, type Program } from '../../../base/code';
import { quote } from '../../../base/errors';
import type { InputColumn } from '../../../sql/tree';
import type { SqlType, Value } from '../../../sql/types';
import type { MarkErrorSite } from '../../format';
import { messageIn, type Field, type Message } from '../schema';
import {
  isNullable,
  scalarOf,
  sqlTypeOf,
  structMessageOf,
  structTypeOf,
  unsetValueOf,
  wrapsNull,
} from '../sql-types';
import { messageDecoder, repeatedDecoder, structDecoder } from './decoder';
import type { Observer, Occurrence } from './scanner';
import { Spans } from './spans';

/** The bytes of a message without some of its fields. */
interface Remainder {
  readonly spans: Code;
  /** A variable for where the bytes that are being kept began. */
  readonly runStart: Code;
  readonly isLeftOut: (number: number) => boolean;
}

export class InputField implements InputColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly isMissing: boolean;
  /** Only if SQL sees the field as a struct. */
  readonly message: Message | undefined;
  readonly isOpen: boolean;
  private children?: InputField[];
  private positionVariable?: Code;
  private spansName?: Code;
  private readonly remainders: Remainder[] = [];
  private isDecoded = false;

  /** The row is a field too, which has no parent. */
  constructor(
    readonly field: Field,
    private readonly program: Program,
    readonly parent?: InputField,
  ) {
    this.name = field.name;
    this.message = !parent
      ? messageIn(field)
      : field.label === 'repeated'
        ? undefined
        : structMessageOf(field);
    this.type = this.message ? structTypeOf(this.message) : sqlTypeOf(field);
    this.nullable = parent !== undefined && isNullable(field);
    this.isMissing = field.isMissing ?? false;
    this.isOpen = this.message !== undefined;
  }

  path(): string[] {
    return this.parent ? [...this.parent.path(), this.name] : [];
  }

  fields(): readonly InputField[] | undefined {
    return (this.children ??= this.message?.fields.map((field) => new InputField(field, this.program, this)));
  }

  value(): Code {
    const { field, program } = this;
    this.isDecoded = true;
    if (!this.parent) return this.decoded(structDecoder(this.message!));
    if (field.label === 'repeated') return this.unlessParentIsUnset(this.decoded(repeatedDecoder(field)));
    const read = messageIn(field)
      ? this.decoded(messageDecoder(field))
      : js`(reader.at = ${this.position()}, ${program.bind(scalarOf(field).read)}(reader))`;
    return js`(${this.position()} < 0 ? ${this.unsetValue()} : ${read})`;
  }

  isNull(): Code {
    if (!this.parent) return js`false`;
    if (!this.nullable) return this.parent.isNull();
    return wrapsNull(this.field) ? js`(${this.value()} === null)` : js`(${this.position()} < 0)`;
  }

  /** The value of a singular field that the record does not have. */
  unsetValue(): Code {
    const value: Value = unsetValueOf(this.field);
    if (value === null) return js`null`;
    return this.unlessParentIsUnset(typeof value === 'number' ? js`${value}` : this.program.bind(value));
  }

  /** A variable for where the field's last value starts, which is -1 if it has none. */
  position(): Code {
    return (this.positionVariable ??= this.program.name(js`position`));
  }

  /** The `Spans` of a repeated field's occurrences with their tags, or of the fields of a singular message. */
  spans(): Code {
    return (this.spansName ??= this.program.bind(new Spans()));
  }

  /** The `Spans` of this message's fields, known and unknown, apart from those with some numbers. */
  remainder(isLeftOut: (number: number) => boolean): Code {
    const spans = this.program.bind(new Spans());
    this.remainders.push({ spans, runStart: this.program.name(js`kept`), isLeftOut });
    return spans;
  }

  /** This field and those inside it whose values an expression has asked for. */
  decodedFields(): InputField[] {
    return [
      ...(this.isDecoded ? [this] : []),
      ...(this.children ?? []).flatMap((child) => child.decodedFields()),
    ];
  }

  /** The statements that come before the scan. */
  declarations(): Code[] {
    const variables = this.withDescendants().flatMap(({ positionVariable }) => positionVariable ?? []);
    return [...variables.map((variable) => js`let ${variable};`), ...this.resets()];
  }

  /** Notes one occurrence of the field. */
  found({ start, end }: Occurrence): Code {
    const span = this.field.label === 'repeated' ? js`fieldStart, at` : js`${start}, ${end}`;
    return js`${this.positionVariable ? js`${this.positionVariable} = ${start};` : js``}${this.spansName ? js`${this.spansName}.add(${span});` : js``}`;
  }

  observer(mark: MarkErrorSite): Observer {
    const { program, remainders } = this;
    const children = new Map(this.fields()!.map((child) => [child.field, child]));
    const cut = ({ spans, runStart }: Remainder): Code =>
      js`${spans}.add(${runStart}, fieldStart); ${runStart} = at;`;
    return {
      markErrorSite: (field) => mark(siteOf(field ? children.get(field)! : this)),
      before: () => lines(remainders.map(({ runStart }) => js`let ${runStart} = at;`)),
      found: (field, occurrence): Code => {
        const rivals = this.children!.filter(
          (other) => field.oneof !== undefined && other.field.oneof === field.oneof && other.field !== field,
        );
        return lines([...rivals.flatMap((rival) => rival.resets()), children.get(field)!.found(occurrence)]);
      },
      passed: (field) =>
        lines(
          field
            ? remainders.filter(({ isLeftOut }) => isLeftOut(field.number)).map(cut)
            : remainders.map((one) => js`if (${program.bind(one.isLeftOut)}(tag >>> 3)) { ${cut(one)} }`),
        ),
      after: () => lines(remainders.map(({ spans, runStart }) => js`${spans}.add(${runStart}, at);`)),
      within: (field): Observer | undefined => {
        const child = children.get(field)!;
        const isInUse =
          child.remainders.length > 0 || child.children?.some((inner) => inner.resets().length > 0);
        return isInUse ? child.observer(mark) : undefined;
      },
    };
  }

  private withDescendants(): InputField[] {
    return [this, ...(this.children ?? []).flatMap((child) => child.withDescendants())];
  }

  /** Forgets the field and all within it, as when a later member of its oneof is found. */
  private resets(): Code[] {
    return this.withDescendants().flatMap(({ positionVariable, spansName, remainders }) => [
      ...(positionVariable ? [js`${positionVariable} = -1;`] : []),
      ...[...(spansName ? [spansName] : []), ...remainders.map(({ spans }) => spans)].map(
        (spans) => js`${spans}.clear();`,
      ),
    ]);
  }

  private decoded(decoder: unknown): Code {
    return js`${this.program.bind(decoder)}(${this.spans()}.open(reader), ${this.spans()}.end)`;
  }

  private unlessParentIsUnset(value: Code): Code {
    return this.parent?.parent ? js`(${this.parent.position()} < 0 ? null : ${value})` : value;
  }
}

function siteOf(field: InputField): string {
  return field.parent ? `field ${quote(field.path().join('.'))}` : '';
}

/** Returns undefined for a column of another format, whose bytes and schema cannot be carried over. */
export function protobufFieldOf(column: InputColumn | undefined): InputField | undefined {
  return column instanceof InputField ? column : undefined;
}
