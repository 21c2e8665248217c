// What a format must supply. All of it but `decode` and `encode` runs at compile time: a reader and a writer
// give code, which the compiler joins with that of the steps into one function.
//
// Generated code has a `ByteReader` named `reader`, which holds the input, and a `ByteWriter` named `writer`.
import type { ByteReader } from '../base/byte-reader';
import type { ByteWriter } from '../base/byte-writer';
import type { Code, Program } from '../base/code';
import type { Emitter } from '../sql/emitter';
import type { Row } from '../sql/plan';
import type { Zone } from '../sql/runtime/zone';
import type { Expr, InputColumn } from '../sql/tree';
import type { StructField } from '../sql/types';
import type { SqlSettings } from '../sql/typing/settings';
import type { ContainerFormat } from './record-file';

export interface Format {
  /** The registry's name for the format, such as `AVRO`. For one that no registry holds, its name in a pipeline file. */
  readonly schemaType: string;
  /** Present for a format whose values have no registry framing. */
  readonly unframed?: UnframedFormat;
  /**
   * `schema` and `references` are text; the library may also pass them as parsed JSON. Throws a `UsageError`
   * that says what is wrong.
   */
  parse(schema: unknown, references?: readonly unknown[], options?: ParseOptions): Schema;
  readSchemaFile(path: string): Schema;
  /** Derives the output schema from the rows, and writes them. `input` may be of any format. */
  writer(
    program: Program,
    input: Schema,
    variants: readonly OutputVariant[],
    options: WriterOptions,
  ): ValueWriter;
  /** The format's own file type, if it has one that holds a schema and records. */
  readonly container?: ContainerFormat;
}

/** How values that name no schema get one. Either way it is a text that `parse` takes. */
export type UnframedFormat =
  /** All have the same, which follows from the pipeline's `columns`. */
  | {
      schemaFor(columns: string | undefined): string;
      /** The `columns` that fit these sample values, or undefined if they show none. */
      proposeColumns?(values: Buffer[]): string | undefined;
    }
  /**
   * Each holds its own. The function that this returns is called for every record, and leaves the reader where it
   * was. It gives the very same string while the schema stays the same, and throws a `DataError` if there is none.
   */
  | {
      schemaFinder(): (reader: ByteReader) => string;
      /** Whether the bytes in this range are the format's way to spell a tombstone. */
      isTombstone(bytes: Buffer, start: number, end: number): boolean;
    };

export interface WriterOptions {
  /** The full name for the rows' record type. */
  readonly name?: string;
  /** The unit of new timestamp and time columns. */
  readonly timestamps?: 'micros' | 'millis';
  /** The schema to write under, in place of the derived one. */
  readonly target?: Target;
  /** The output's values will be framed for a registry. */
  readonly isRegistryFramed?: boolean;
  readonly zone: Zone;
}

export interface Target {
  readonly schema: Schema;
  /**
   * Given for a schema that someone else owns, into which columns are cast as Spark's INSERT casts them. It says
   * which columns need no field there. Any other target must be the derived schema's holder or successor.
   */
  readonly mayLeaveOut?: (column: string) => boolean;
}

export interface ParseOptions {
  /** The values are framed for a registry, whose serializers may write a body in a way of their own. */
  readonly isRegistryFramed?: boolean;
  /** The names under which the schema refers to `references`, such as the paths of its imports. */
  readonly referenceNames?: readonly string[];
  /** Which message of a Protobuf file is meant, as indexes into it. The default is the first. */
  readonly message?: readonly number[];
}

export interface Schema extends SchemaVersion {
  readonly format: Format;
  /** The full name of the top-level record or message, if it is one. */
  readonly recordName: string | undefined;
  /** The schema's text, with all referenced types inlined, so that `parse` needs no references for it. */
  text(indent?: number): string;
  /**
   * Only for Protobuf: the indexes of its message in `text`. A registry's framing has them after the id, so they are
   * no part of the bytes that the reader and the writer see.
   */
  readonly message?: readonly number[];
  /** Only for Protobuf: each top-level message of the file, for when no record says which is meant. */
  messages?(): Schema[];
  /**
   * The schema as SQL sees it under these settings, which decide the types of its columns and how `decode` and `encode`
   * spell their values. Its text and its bytes are the same.
   */
  under(settings: Pick<SqlSettings, 'timeType' | 'zone'>): Schema;
  /** Unless `isDelimited`, values follow one another with nothing to mark their ends. */
  reader(program: Program, isDelimited: boolean): ValueReader;
  /** Lets values of this schema be read with columns that only its other `versions` have, which come newest first. */
  evolution(versions: readonly Schema[]): SchemaEvolution;

  /** Decodes one value to plain JavaScript. With a zone, dates become text and bytes become base64. */
  decode(reader: ByteReader, readableIn?: Zone): unknown;
  /** Takes either form that `decode` gives. Throws a `DataError` for a value that does not fit. */
  encode(value: unknown, writer: ByteWriter, zone: Zone): void;
  /** The schemas of a record's fields, by name. Undefined for any other value. */
  fields(): ReadonlyMap<string, Schema> | undefined;
}

/** How a schema stands to the other versions of a subject. A schema of another format is unrelated to it. */
export interface SchemaVersion {
  isSameAs(other: Schema): boolean;
  /** Whether the two are versions of one record type, and not different kinds of event. */
  isVersionOf(other: Schema): boolean;
  /** Why a registry would find that this schema cannot read what `writer` wrote, or the empty string. */
  whyCannotRead(writer: Schema): string;
  /** The changes from `earlier` that a registry does not see, and that would make its readers misread values. */
  changesOfMeaning(earlier: Schema): string[];
  /** Whether each value can be written under `other` without loss. */
  isHeldBy(other: Schema): boolean;
  /** A schema that holds these values, and keeps the names and types that readers of `latest` know. */
  successorOf(latest: Schema, options: SuccessorOptions): Schema;
  /** The same schema, marked so that a registry takes it for a new version. */
  revised(revision: number): Schema;
  /** The names of its columns, at any depth. */
  columnNames(): Set<string>;
}

export interface SuccessorOptions {
  /** These values come from an older input than `latest` does, so it keeps all its columns and types. */
  readonly isOlder: boolean;
  /** Whether a column that `latest` lacks, and that has no default, is made nullable. */
  readonly addsOptionalColumns: boolean;
  /** Whether a number takes the wider type that `latest` has, even if that could round it. It does if `isOlder`. */
  readonly promotesNumbers?: boolean;
  /** Whether to keep a column that only `latest` has. One with no default is then made nullable. */
  readonly keepsColumn: (name: string, hasDefault: boolean) => boolean;
}

/** A column that was added is another one of this version, or has its default, or has no value at all. A schema that declares no columns has any `member`. */
export type AddedColumn = { readonly alias: string } | 'default' | 'missing' | 'member';

export interface SchemaEvolution {
  /** Returns undefined if no other version has the column. */
  addColumn(name: string): AddedColumn | undefined;
  /** The versions that the columns added so far came from. */
  usedVersions(): Schema[];
  /** The schema with the columns added so far. Its reader still takes the bytes of the original schema. */
  schema(): Schema;
}

export interface ValueReader {
  /** The shapes that a value can have. Most schemas have one; a union of records has one for each branch. */
  readonly variants: readonly RowReader[];
  /** Statements that run first. They may replace `reader`. */
  readonly prelude?: Code;
  /** An expression that reads the index of a value's variant. Absent where the bytes hold none. */
  readonly variantIndex?: Code;
  /** Warnings about the schema itself. */
  readonly warnings: readonly string[];
}

/** Returns a statement after which error messages start with `site`. */
export type MarkErrorSite = (site: string) => Code;

export interface RowReader {
  /** A struct of the columns. It is absent for a variant such as null, which passes the steps untouched. */
  readonly row?: InputColumn;
  /** The full name of the variant's record type, if it has one. */
  readonly recordName?: string;
  /**
   * Returns statements that check the whole value and leave `reader` at its end. The compiler calls this
   * last, so they capture only the columns that expressions and the writer have asked for.
   */
  scan(mark: MarkErrorSite): Code;
  /** Warnings about precision that is lost in reading the columns in use, such as nanoseconds. */
  warnings(): readonly string[];
}

/** A variant of the input that the steps fit, with the row that they make of it. */
export interface OutputVariant {
  readonly input: RowReader;
  readonly row?: Row;
}

export interface WriteContext {
  readonly emitter: Emitter;
  /** Emits the code for a value, so that an error in it names the column. */
  evaluate(expr: Expr, column: string): Code;
  /** Returns a statement after which an error names the column. */
  mark(column: string): Code;
}

export interface ValueWriter {
  readonly schema: Schema;
  /** The columns of the first variant that has a row. */
  readonly columns: readonly StructField[];
  /** Warnings about what a target schema cannot take. */
  readonly warnings: readonly string[];
  /**
   * Emits statements that write the variant's row to `writer`, and returns warnings of what that loses. A column
   * that comes untouched from an input of the same format is copied as bytes, and any other is encoded.
   */
  write(variant: OutputVariant, context: WriteContext): readonly string[];
}
