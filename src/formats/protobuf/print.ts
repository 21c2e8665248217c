// Writes a file as `.proto` text, which imports only well-known files.
import { groupBy } from '../../base/collections';
import type { Value } from '../../sql/types';
import { DEFAULT_FEATURES, FEATURE_PARAM_PREFIX } from './features';
import { isPlainGroup } from './names';
import { enumIn, fullNameOf, messageIn, scopeOf, simpleName } from './schema';
import type { Enum, Field, Message, Meta, NamedType, ProtoFile, Range, Syntax } from './schema';
import { isPackable } from './sql-types';

export interface PrintedFile {
  readonly text: string;
  /** The indexes of the file's main message in the text. */
  readonly indexes: readonly number[];
}

type Features = Record<string, string | undefined>;

export function printFile(file: ProtoFile): PrintedFile {
  return new Printer(file).print();
}

/** A text that is the same for two files which differ only in their order, their syntax's spelling or their revision. */
export function canonicalText(file: ProtoFile): string {
  const types = file.types
    .map((type) =>
      type.kind === 'enum' ? type : { ...type, fields: type.fields.toSorted((a, b) => a.number - b.number) },
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  return `${file.main.name}\n${printFile({ ...file, types, revision: undefined }).text}`;
}

/** The file's own syntax, unless that cannot express the types that were written into it. */
function syntaxFor({ syntax, types }: ProtoFile): Syntax {
  const messages = types.filter((type) => type.kind === 'message');
  const hasOddGroup = messages.some((owner) =>
    owner.fields.some((field) => field.isGroup && !isPlainGroup(owner, field)),
  );
  if (syntax === 'editions' || hasOddGroup) return 'editions';
  const needsProto2 = (field: Field): boolean =>
    field.label === 'required' ||
    field.default !== undefined ||
    field.isGroup === true ||
    enumIn(field)?.isClosed === true ||
    partsOf(field).some(({ type, checksUtf8 }) => type === 'string' && !checksUtf8);
  const hasClosedEnum = types.some((type) => type.kind === 'enum' && type.isClosed);
  return hasClosedEnum || messages.some(({ fields }) => fields.some(needsProto2)) ? 'proto2' : syntax;
}

/** A map's key and value, or else the field itself. */
function partsOf(field: Field): Field[] {
  const message = messageIn(field);
  return message?.isMapEntry ? message.fields : [field];
}

class Printer {
  private readonly syntax: Syntax;
  private readonly imports = new Set<string>();
  private readonly nested: Map<string, NamedType[]>;
  /** The names of the messages, in the order of the text. */
  private readonly printed: string[] = [];

  constructor(private readonly file: ProtoFile) {
    this.syntax = syntaxFor(file);
    this.nested = groupBy(file.types, ({ name }) => scopeOf(name));
  }

  print(): PrintedFile {
    const { file, syntax } = this;
    const types = (this.nested.get('') ?? []).map((type) => this.declaration(type));
    const revision =
      file.revision === undefined ? undefined : { params: { 'tidemill.revision': String(file.revision) } };
    const options = [
      ...Object.entries(file.options).map(([name, value]) => `${name} = ${literal(value)}`),
      ...this.options('file_meta', revision),
    ];
    const sections = [
      [
        syntax === 'editions' ? 'edition = "2023";' : `syntax = "${syntax}";`,
        ...(file.package ? [`package ${file.package};`] : []),
      ],
      [...this.imports].sort().map((path) => `import "${path}";`),
      options.map((option) => `option ${option};`),
      ...types,
    ];
    const text = sections
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join('\n'))
      .join('\n\n');
    return { text: `${text}\n`, indexes: this.indexesOf(file.main.name) };
  }

  private indexesOf(name: string): number[] {
    if (name === '') return [];
    const siblings = this.printed.filter((other) => scopeOf(other) === scopeOf(name));
    return [...this.indexesOf(scopeOf(name)), siblings.indexOf(name)];
  }

  private declaration(type: NamedType): string[] {
    const head = `${type.kind} ${simpleName(type.name)}`;
    return block(head, type.kind === 'enum' ? this.enumBody(type) : this.messageBody(type));
  }

  private enumBody(type: Enum): string[] {
    const { values, meta, isClosed } = type;
    const hasAliases = new Set(values.map(({ number }) => number)).size < values.length;
    const options = [
      ...(hasAliases ? ['allow_alias = true'] : []),
      ...this.options('enum_meta', meta, { enum_type: isClosed ? 'CLOSED' : 'OPEN' }),
    ];
    return [
      ...options.map((option) => `option ${option};`),
      ...this.reserved(type, values),
      ...values.map(({ name, number }) => `${name} = ${number};`),
    ];
  }

  private messageBody(message: Message): string[] {
    const { fields, name, meta } = message;
    this.printed.push(name);
    const members = [...groupBy(fields, (field) => field.oneof ?? field)].flatMap(([oneof, group]) => {
      const lines = group.flatMap((field) => this.field(field));
      return typeof oneof === 'string' ? block(`oneof ${oneof}`, lines) : lines;
    });
    const inner = (this.nested.get(name) ?? []).filter((type) => !this.printed.includes(type.name));
    return [
      ...this.options('message_meta', meta).map((option) => `option ${option};`),
      ...this.reserved(message, fields),
      ...members,
      ...inner.flatMap((type) => this.declaration(type)),
    ];
  }

  /** What is in use is left out, since a file may not both use and reserve it. */
  private reserved(
    { reserved, reservedNames }: NamedType,
    used: readonly { name: string; number: number }[],
  ): string[] {
    const ranges = rangesWithout(
      reserved,
      used.map(({ number }) => number),
    );
    const names = [...new Set(reservedNames)].filter((name) => !used.some((one) => one.name === name)).sort();
    return [
      ...ranges.map(([first, last]) => (first === last ? `${first}` : `${first} to ${last}`)),
      ...names.map((name) => (this.syntax === 'editions' ? name : literal(name))),
    ].map((entry) => `reserved ${entry};`);
  }

  private field(field: Field): string[] {
    const { name, number } = field;
    const options = this.fieldOptions(field);
    const tail = `= ${number}${options.length > 0 ? ` [${options.join(', ')}]` : ''}`;
    const message = messageIn(field);
    if (message?.isMapEntry)
      return [`map<${message.fields.map((part) => this.typeName(part)).join(', ')}> ${name} ${tail};`];
    if (!field.isGroup || this.syntax === 'editions')
      return [`${this.label(field)}${this.typeName(field)} ${name} ${tail};`];
    const declared = this.nested.get(scopeOf(message!.name))!.find((type) => type.name === message!.name);
    return block(
      `${this.label(field)}group ${simpleName(message!.name)} = ${number}`,
      this.messageBody(declared as Message),
    );
  }

  private label(field: Field): string {
    const { label } = field;
    if (label === 'repeated') return 'repeated ';
    if (field.oneof !== undefined || this.syntax === 'editions') return '';
    if (this.syntax === 'proto2') return label === 'required' ? 'required ' : 'optional ';
    return label === 'optional' && !messageIn(field) ? 'optional ' : '';
  }

  private typeName({ type }: Field): string {
    if (typeof type === 'string') return type;
    if (type.importPath) this.imports.add(type.importPath);
    return `.${fullNameOf(type)}`;
  }

  private fieldOptions(field: Field): string[] {
    const { syntax } = this;
    const parts = partsOf(field);
    const strings = parts.filter(({ type }) => type === 'string');
    const encoding = isPackable(field) ? (field.isPacked ? 'PACKED' : 'EXPANDED') : undefined;
    const setsPacked =
      syntax !== 'editions' && encoding && encoding !== DEFAULT_FEATURES[syntax].repeated_field_encoding;
    const features: Features = {
      field_presence: field.label === 'implicit' && !messageIn(field) ? 'IMPLICIT' : undefined,
      utf8_validation:
        strings.length === 0 ? undefined : strings.every(({ checksUtf8 }) => checksUtf8) ? 'VERIFY' : 'NONE',
      ...(syntax === 'editions' && {
        repeated_field_encoding: encoding,
        message_encoding: field.isGroup ? 'DELIMITED' : undefined,
        ...(field.label === 'required' && { field_presence: 'LEGACY_REQUIRED' }),
      }),
    };
    return [
      ...(field.default === undefined
        ? []
        : [`default = ${enumIn(field) ? String(field.default) : literal(field.default)}`]),
      ...(setsPacked ? [`packed = ${field.isPacked === true}`] : []),
      ...(field.jsonName === undefined ? [] : [`json_name = ${literal(field.jsonName)}`]),
      ...(field.isDeprecated ? ['deprecated = true'] : []),
      ...this.options('field_meta', parts.at(-1)!.meta, features),
    ];
  }

  /** The features that differ from the syntax's own, and Confluent's option of this name. */
  private options(name: string, meta: Meta = {}, wanted: Features = {}): string[] {
    const usual: Features = DEFAULT_FEATURES[this.syntax];
    const features = Object.entries(wanted).flatMap(([key, value]) =>
      value === undefined || value === usual[key] ? [] : [[FEATURE_PARAM_PREFIX + key, value]],
    );
    const isEdition = this.syntax === 'editions';
    const params = [...Object.entries(meta.params ?? {}), ...(isEdition ? [] : features)]
      .map(([key, value]) => `{ key: ${literal(key)}, value: ${literal(value)} }`)
      .sort();
    const members = [
      ...(meta.doc ? [`doc: ${literal(meta.doc)}`] : []),
      ...(params.length > 0 ? [`params: [${params.join(', ')}]`] : []),
      ...(meta.tags?.length ? [`tags: [${meta.tags.map(literal).join(', ')}]`] : []),
    ];
    if (members.length > 0) this.imports.add('confluent/meta.proto');
    return [
      ...(isEdition ? features.map(([key, value]) => `${key} = ${value}`) : []),
      ...(members.length > 0 ? [`(confluent.${name}) = { ${members.join(', ')} }`] : []),
    ];
  }
}

function block(head: string, body: readonly string[]): string[] {
  return body.length === 0 ? [`${head} {}`] : [`${head} {`, ...body.map((line) => `  ${line}`), '}'];
}

/**
 * The ranges in order, without overlaps and without the numbers. Neighbours stay apart, since Apicurio takes two
 * ranges that were joined for two that were removed.
 */
function rangesWithout(ranges: readonly Range[], numbers: readonly number[]): Range[] {
  const result: Range[] = [];
  const sorted = numbers.toSorted((a, b) => a - b);
  let next = -Infinity;
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0] || b[1] - a[1])) {
    next = Math.max(next, first);
    for (const gap of [...sorted.filter((number) => number >= next && number <= last), last + 1]) {
      if (gap > next) result.push([next, gap - 1]);
      next = Math.max(next, Math.min(gap, last) + 1);
    }
  }
  return result;
}

function literal(value: Value): string {
  const octal = (character: string): string => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  if (Buffer.isBuffer(value)) return `"${value.toString('latin1').replace(/[^ -~]|["\\]/g, octal)}"`;
  if (typeof value === 'string') return `"${value.replace(/[^ -~\u0080-\uffff]|["\\]/g, octal)}"`;
  return Object.is(value, -0) ? '-0.0' : String(value).replace('Infinity', 'inf').replace('NaN', 'nan');
}
