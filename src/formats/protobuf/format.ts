// Protobuf, behind the interface that all formats share.
import type { ByteReader } from '../../base/byte-reader';
import type { ByteWriter } from '../../base/byte-writer';
import type { Program } from '../../base/code';
import { UsageError } from '../../base/errors';
import { lazily } from '../../base/lazily';
import type { Zone } from '../../sql/runtime/zone';
import type { SqlSettings } from '../../sql/typing/settings';
import type { Format, Schema, SchemaEvolution, SuccessorOptions, ValueReader } from '../format';
import { changesOfMeaning, whyCannotRead } from './evolution/compatibility';
import { successorOf } from './evolution/successor';
import { SchemaUpgrade } from './evolution/upgrade';
import { ProtobufRowReader } from './input/row-reader';
import { ProtobufValueWriter } from './output/value-writer';
import { messagesWithin, parseProto, readProtoFile } from './parse';
import { canonicalText, printFile } from './print';
import { copyFile, fullNameOf, newMessage, typesIn, type Field, type ProtoFile } from './schema';
import { structMessageOf } from './sql-types';
import { ValueCodec } from './value-codec';

export const format: Format = {
  schemaType: 'PROTOBUF',
  parse: (schema, references, options) => new ProtobufSchema(parseProto(schema, references, options)),
  readSchemaFile: (path) => new ProtobufSchema(readProtoFile(path)),

  writer(_program, input, variants, options) {
    const { target } = options;
    if (target && !(target.schema instanceof ProtobufSchema))
      throw new UsageError('INVALID_OUTPUT_COLUMN', "the output's schema is not a Protobuf one");
    return new ProtobufValueWriter(variants, options, {
      input: fileOf(input),
      target: target && fileOf(target.schema),
      schemaOf: (file) => new ProtobufSchema(file, true),
    });
  },
};

function fileOf(schema: Schema): ProtoFile | undefined {
  return schema instanceof ProtobufSchema ? schema.file : undefined;
}

class ProtobufSchema implements Schema {
  readonly format = format;
  readonly recordName: string;
  private readonly printed = lazily(() => printFile(this.file));
  private readonly canonical = lazily(() => canonicalText(this.file));
  private readonly codec = lazily(() => new ValueCodec(this.file.main));

  constructor(
    readonly file: ProtoFile,
    private readonly isOutput = false,
  ) {
    this.recordName = fullNameOf(file.main);
  }

  get message(): readonly number[] {
    return this.printed().indexes;
  }

  text(): string {
    return this.printed().text;
  }

  messages(): Schema[] {
    return messagesWithin(this.file.types, '').map((main) => this.with({ ...this.file, main }));
  }

  under({ timeType }: Pick<SqlSettings, 'timeType'>): Schema {
    if (!timeType) return this;
    const file = copyFile(this.file);
    for (const type of typesIn([...file.types, file.main]))
      if (type.kind === 'message') type.isTime = fullNameOf(type) === 'google.type.TimeOfDay';
    return this.with(file);
  }

  reader(program: Program): ValueReader {
    return { variants: [new ProtobufRowReader(program, this.file.main)], warnings: [] };
  }

  evolution(versions: readonly Schema[]): SchemaEvolution {
    const upgrade = lazily(
      () =>
        new SchemaUpgrade(
          this.file,
          versions.flatMap((version) => fileOf(version) ?? []),
        ),
    );
    return {
      addColumn: (name) => upgrade().add(name),
      usedVersions: () => versions.filter((version) => upgrade().used.has(fileOf(version)!)),
      schema: () => this.with(upgrade().file()),
    };
  }

  isSameAs(other: Schema): boolean {
    return other instanceof ProtobufSchema && this.canonical() === other.canonical();
  }

  /** A subject has one file for all its messages, so an output joins any file of its package. */
  isVersionOf(other: Schema): boolean {
    if (!(other instanceof ProtobufSchema)) return false;
    return this.isOutput ? this.file.package === other.file.package : this.recordName === other.recordName;
  }

  whyCannotRead(writer: Schema): string {
    return writer instanceof ProtobufSchema
      ? whyCannotRead(this.file, writer.file)
      : 'it is in another format';
  }

  changesOfMeaning(earlier: Schema): string[] {
    return earlier instanceof ProtobufSchema ? changesOfMeaning(earlier.file, this.file) : [];
  }

  isHeldBy(other: Schema): boolean {
    const options = { isOlder: true, addsOptionalColumns: false, keepsColumn: (): boolean => true };
    return this.isVersionOf(other) && this.successorOf(other, options).isSameAs(other);
  }

  successorOf(latest: Schema, options: SuccessorOptions): Schema {
    const isRelated = latest instanceof ProtobufSchema && latest.file.package === this.file.package;
    return isRelated ? this.with(successorOf(this.file, latest.file, options)) : this;
  }

  revised(revision: number): Schema {
    return this.with({ ...this.file, revision });
  }

  columnNames(): Set<string> {
    const messages = [...typesIn([this.file.main])].filter((type) => type.kind === 'message');
    return new Set(messages.flatMap(({ fields }) => fields.map(({ name }) => name)));
  }

  decode(reader: ByteReader, readableIn?: Zone): unknown {
    return this.codec().decode(reader, readableIn);
  }

  encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    this.codec().encode(value, writer, zone);
  }

  fields(): ReadonlyMap<string, Schema> | undefined {
    return new Map(this.file.main.fields.map((field) => [field.name, new FieldSchema(this.file, field)]));
  }

  private with(file: ProtoFile): Schema {
    return new ProtobufSchema(file, this.isOutput);
  }
}

/** One field, whose values are encoded as a message that has only that field. */
class FieldSchema extends ProtobufSchema {
  constructor(
    file: ProtoFile,
    private readonly field: Field,
  ) {
    const main = newMessage(file.package, `${file.main.name}_${field.name}`, [field]);
    super({ ...file, types: [...file.types, main], main });
  }

  override decode(reader: ByteReader, readableIn?: Zone): unknown {
    return (super.decode(reader, readableIn) as Record<string, unknown>)[this.field.name];
  }

  override encode(value: unknown, writer: ByteWriter, zone: Zone): void {
    super.encode({ [this.field.name]: value }, writer, zone);
  }

  override fields(): ReadonlyMap<string, Schema> | undefined {
    const main = this.field.label === 'repeated' ? undefined : structMessageOf(this.field);
    return main && new ProtobufSchema({ ...this.file, main }).fields();
  }
}
