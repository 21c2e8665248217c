// One file as it was written, before the names of its types are looked up. Text and descriptors both give this.
import { isUtf8 } from 'node:buffer';
import { UsageError } from '../../../base/errors';
import type { Enum, Meta, Params, ProtoFile, Range, Syntax } from '../schema';

/** An edition's features, such as `field_presence`, with values such as `IMPLICIT`. */
export type Features = Readonly<Record<string, string>>;

export interface FieldDeclaration {
  readonly name: string;
  readonly number: number;
  readonly type: string;
  /** Only for a map. */
  readonly keyType?: string;
  /** As the text has it. */
  readonly label?: 'optional' | 'required' | 'repeated';
  readonly oneof?: string;
  readonly isGroup?: boolean;
  /** The bytes of a string's default, and the text of any other. */
  readonly default?: string | Buffer;
  readonly packed?: boolean;
  readonly isDeprecated?: boolean;
  readonly jsonName?: string;
  readonly features: Features;
  readonly meta?: Meta;
}

export type TypeDeclaration = {
  /** The name within the package. */
  readonly name: string;
  readonly reserved: Range[];
  readonly reservedNames: string[];
  /** Its own, and those that it inherits. */
  readonly features: Features;
  readonly meta?: Meta;
} & ({ readonly fields: readonly FieldDeclaration[] } | { readonly values: Enum['values'] });

export interface FileDeclaration {
  readonly syntax: Syntax;
  readonly package: string;
  readonly imports: readonly string[];
  readonly options: ProtoFile['options'];
  readonly types: readonly TypeDeclaration[];
}

/** Other options would need the files that define them. */
const KEPT_FILE_OPTIONS = [
  'csharp_namespace',
  'go_package',
  'java_multiple_files',
  'java_outer_classname',
  'java_package',
  'objc_class_prefix',
  'php_namespace',
  'ruby_package',
  'swift_prefix',
];

export function invalidSchema(problem: string): UsageError {
  return new UsageError('INVALID_SCHEMA', problem);
}

export function keptFileOptions(options: Record<string, unknown>): ProtoFile['options'] {
  const names = KEPT_FILE_OPTIONS.filter((name) => ['string', 'boolean'].includes(typeof options[name]));
  return Object.fromEntries(names.map((name) => [name, options[name] as string | boolean]));
}

/** From the value of one of Confluent's options, in which a list of one may be given as its element. */
export function metaFrom(option: unknown): Meta | undefined {
  if (typeof option !== 'object' || option === null) return undefined;
  const { doc, tags = [], params = [] } = option as Record<string, unknown>;
  const entries = [params].flat() as { key?: unknown; value?: unknown }[];
  const given: Params = Object.fromEntries(
    entries.map(({ key, value }) => [String(key), String(value ?? '')]),
  );
  return { doc: typeof doc === 'string' ? doc : undefined, tags: [tags].flat().map(String), params: given };
}

/** The parser turns each escape into one character, so characters below 256 are bytes where that can be so. */
export function bytesOfLiteral(text: string, type: string): Buffer {
  const bytes = Buffer.from(text, 'latin1');
  const areBytes = bytes.toString('latin1') === text && (type === 'bytes' || isUtf8(bytes));
  return areBytes ? bytes : Buffer.from(text);
}
