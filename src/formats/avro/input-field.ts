// The reading half of a generated function. Expressions and the writer first say what they need of
// each field. One pass then checks the whole record, and captures only that.
import { js, lines, type Code } from '../../base/code';
import type { InputColumn } from '../../sql/tree';
import type { SqlType } from '../../sql/types';
import type { Decoders } from './decoders';
import { fastSkip, FAST_SKIP_FIELDS, inlineSkip } from './fast-skip';
import { logicalTypeOf } from './logical-types';
import { sameSchema } from './same-schema';
import {
  admitsNull,
  nonNullTypeOf,
  valueBranchesOf,
  withoutNull,
  type AvroField,
  type AvroType,
} from './schema';
import { sqlTypeOf } from './sql-types';

/** These types cost no more to decode than to skip. Others are decoded only where they are used. */
const DECODED_DURING_SCAN = ['boolean', 'int', 'long', 'float', 'double', 'enum'];

type Capture = 'start' | 'end' | 'present' | 'raw';

export class InputField implements InputColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** The field's type without its null branch. */
  readonly nonNullType: AvroType;
  readonly isMissing: boolean;
  private children?: InputField[];
  private readonly variables = new Map<Capture, Code>();
  private decoded = false;

  constructor(
    readonly field: AvroField,
    private readonly decoders: Decoders,
    readonly parent?: InputField,
    readonly position = 0,
  ) {
    this.name = field.name;
    this.type = sqlTypeOf(field.type);
    this.nullable = admitsNull(field.type) || (parent?.hasMembers() ?? false);
    this.isMissing = field.isMissing ?? false;
    this.nonNullType = nonNullTypeOf(field.type);
  }

  path(): string[] {
    return this.parent ? [...this.parent.path(), this.name] : [];
  }

  /** Whether a record around the field may be null, or a union around it have another branch. */
  mayBeAbsent(): boolean {
    const { parent } = this;
    return parent !== undefined && (parent.nullable || parent.hasMembers() || parent.mayBeAbsent());
  }

  /** Whether it is a union of several types, which SQL sees as a struct with a member for each. */
  hasMembers(): boolean {
    return this.nonNullType.kind === 'union' && this.type.kind === 'struct';
  }

  /** Whether it is a member of a union, or lies within one. */
  isInUnion(): boolean {
    return this.parent !== undefined && (this.parent.hasMembers() || this.parent.isInUnion());
  }

  hasSchemaOf(other: InputColumn): boolean {
    return (
      other instanceof InputField &&
      sameSchema(withoutNull(this.field.type), withoutNull(other.field.type), false)
    );
  }

  fields(): readonly InputField[] | undefined {
    const { nonNullType, decoders } = this;
    if (this.children) return this.children;
    const isRecord = nonNullType.kind === 'record' && !(this.parent && logicalTypeOf(nonNullType));
    if (!isRecord && !this.hasMembers()) return undefined;
    const fields = isRecord
      ? nonNullType.fields
      : valueBranchesOf(nonNullType).map((type, i) => ({ name: `member${i}`, type, json: {} }));
    return (this.children = fields.map((field, position) => new InputField(field, decoders, this, position)));
  }

  value(): Code {
    const { nonNullType, decoders } = this;
    this.decoded = true;
    if (!DECODED_DURING_SCAN.includes(nonNullType.kind)) {
      const read = js`(reader.seek(${this.start()}), ${decoders.read(this.field.type)})`;
      return this.mayBeAbsent() ? js`${this.start()} < 0 ? null : ${read}` : read;
    }
    const raw = this.variableFor('raw');
    return logicalTypeOf(nonNullType)?.decode
      ? js`${raw} === null ? null : ${decoders.decode(nonNullType, raw)}`
      : raw;
  }

  isNull(): Code {
    return js`(!${this.variableFor('present')})`;
  }

  /** Where the field's bytes start, or -1 where it is absent. */
  start(): Code {
    return this.variableFor('start');
  }

  end(): Code {
    return this.variableFor('end');
  }

  /** This field and those inside it whose values an expression has asked for. */
  decodedFields(): InputField[] {
    return [
      ...(this.decoded ? [this] : []),
      ...(this.children ?? []).flatMap((child) => child.decodedFields()),
    ];
  }

  declarations(): Code[] {
    const initial = { start: js`-1`, end: js`-1`, present: js`false`, raw: js`null` };
    const own = [...this.variables].map(([capture, variable]) => js`let ${variable} = ${initial[capture]};`);
    return [...own, ...(this.children ?? []).flatMap((child) => child.declarations())];
  }

  /** `mark` gives a statement that notes which field is being read, for errors. */
  scan(mark: (field: InputField) => Code): Code {
    const { type } = this.field;
    const scanBranch = (branch: AvroType): Code => {
      if (branch.kind === 'null') return js``;
      const member = this.hasMembers()
        ? this.children?.find(({ field }) => field.type === branch)
        : undefined;
      const body =
        branch === this.nonNullType
          ? this.scanNonNull(mark)
          : (member?.scan(mark) ?? this.decoders.skip(branch));
      return js`${this.assignIfCaptured('present', js`true`)}${body}`;
    };
    const body = type.kind === 'union' ? this.decoders.branches(type, scanBranch) : scanBranch(type);
    return js`${this.assignIfCaptured('start', js`reader.at`)}${body}${this.assignIfCaptured('end', js`reader.at`)}`;
  }

  private scanNonNull(mark: (field: InputField) => Code): Code {
    if (this.children) return lines(this.runs().map((run) => this.scanRun(run, mark)));
    return this.variables.has('raw')
      ? this.assignIfCaptured('raw', this.decoders.readRaw(this.nonNullType))
      : this.decoders.skip(this.nonNullType);
  }

  /** Groups the fields in order. Neighbours that are unused and can be skipped inline share a run. */
  private runs(): InputField[][] {
    const isSkippable = ({ variables, field }: InputField): boolean =>
      variables.size === 0 && inlineSkip(field.type) !== undefined;
    const runs: InputField[][] = [];
    for (const child of this.children!) {
      const last = runs.at(-1);
      if (last && last.length < FAST_SKIP_FIELDS.max && isSkippable(last[0]) && isSkippable(child))
        last.push(child);
      else runs.push([child]);
    }
    return runs;
  }

  private scanRun(run: readonly InputField[], mark: (field: InputField) => Code): Code {
    const fieldByField = lines(run.map((child) => js`${mark(child)} ${child.scan(mark)}`));
    if (run.length < FAST_SKIP_FIELDS.min) return fieldByField;
    return js`if (!${fastSkip(
      this.decoders.program,
      run.map(({ field }) => field.type),
    )}) {\n${fieldByField}\n}`;
  }

  private variableFor(capture: Capture): Code {
    const prefix = { start: js`start`, end: js`end`, present: js`present`, raw: js`raw` }[capture];
    if (!this.variables.has(capture)) this.variables.set(capture, this.decoders.program.name(prefix));
    return this.variables.get(capture)!;
  }

  private assignIfCaptured(capture: Capture, value: Code): Code {
    const variable = this.variables.get(capture);
    return variable ? js` ${variable} = ${value}; ` : js``;
  }
}

/** Returns undefined for a column of another format, whose bytes and schema cannot be carried over. */
export function avroFieldOf(column: InputColumn | undefined): InputField | undefined {
  return column instanceof InputField ? column : undefined;
}
