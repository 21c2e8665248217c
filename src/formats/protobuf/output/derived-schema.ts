// The schema of a row. What comes from a Protobuf input keeps its numbers and types, and the rest gets new fields.
import { getOrAdd } from '../../../base/collections';
import { quote, UsageError } from '../../../base/errors';
import type { Expr, ExprOf, InputColumn } from '../../../sql/tree';
import { acceptsType, sameType, type SqlType, type StructField, type StructType } from '../../../sql/types';
import { unnamed } from '../../../sql/typing/choices';
import { protobufFieldOf, type InputField } from '../input/input-field';
import { isDeclared, isPlainGroup, withValidNames } from '../names';
import {
  copyFile,
  entryOf,
  fullNameOf,
  isIdentifier,
  messageIn,
  newMessage,
  scopeOf,
  simpleName,
  typesIn,
  wrappedField,
} from '../schema';
import type { Field, Message, NamedType, ProtoFile, Range } from '../schema';
import { messageOfType, sqlTypeOf, structMessageOf } from '../sql-types';
import { newNumberFor } from './field-numbers';
import { nestedMessage, NewFields, unusable, type Place } from './new-fields';

type Struct = ExprOf<'struct'>;
type Path = readonly string[];

/** A field of a struct. Within a list or a map, only its type is known. */
interface Column extends StructField {
  readonly expr?: Expr;
  readonly origin?: InputColumn;
}

const DEFAULT_NAME = 'tidemill.Row';

/** `input` is absent where the input is in another format. */
export function deriveFile(
  row: Struct,
  input: ProtoFile | undefined,
  inputName?: string,
  name?: string,
): ProtoFile {
  const syntax = input?.syntax ?? 'proto3';
  const home = protobufFieldOf(row.origin);
  const template = home?.message;
  const blank =
    template && isDeclared(template) && name === undefined ? template : namedMessage(name, inputName);
  const main = new DerivedSchema(syntax).fill(
    { ...blank, ...inherited(template) },
    columnsOf(row),
    [],
    template,
    home,
  );
  const isUntouched = template && blank === template && hasFieldsOf(main, template);
  const options = input?.package === main.package ? input.options : {};
  const file = copyFile({
    syntax,
    package: main.package,
    options,
    types: [],
    main: isUntouched ? template : main,
  });
  for (const type of typesIn([file.main])) {
    if (type.package === input?.package && !type.importPath) type.package = file.package;
    // Apicurio never gives a reserved name back, and a column that an older record has may need it.
    type.reservedNames = [];
    if (type.kind === 'enum') type.reserved = [];
  }
  return withSpellableGroups(withValidNames(file));
}

/** Outside editions, a group that was renamed or moved becomes an ordinary message field. */
export function withSpellableGroups(file: ProtoFile): ProtoFile {
  for (const owner of file.types)
    if (owner.kind === 'message' && file.syntax !== 'editions')
      for (const field of owner.fields) field.isGroup &&= isPlainGroup(owner, field);
  return file;
}

function namedMessage(given: string | undefined, inputName = DEFAULT_NAME): Message {
  if (given !== undefined && !given.split('.').every(isIdentifier))
    throw new UsageError('INVALID_OUTPUT_COLUMN', `${quote(given)} is no valid name for a Protobuf message`);
  const name = given ?? inputName.replace(/[^\w.]/g, '_').replace(/(^|\.)(?![A-Za-z_])/g, '$1_');
  return newMessage(scopeOf(name), simpleName(name));
}

function inherited(template: Message | undefined): Pick<Message, 'fields' | 'reserved' | 'importPath'> {
  return { fields: [], reserved: [...(template?.reserved ?? [])], importPath: undefined };
}

function columnsOf({ fields }: Struct): Column[] {
  return fields.map((column) => ({ ...column, type: column.expr.type, nullable: column.expr.nullable }));
}

function hasFieldsOf(a: Message, b: Message): boolean {
  const isSame = (x: Field, y: Field): boolean =>
    (Object.keys({ ...x, ...y }) as (keyof Field)[]).every((key) => x[key] === y[key]);
  return a.fields.length === b.fields.length && a.fields.every((field, i) => isSame(field, b.fields[i]));
}

/** Whether `expr` is null wherever the input field is. */
function isNullWithout(given: Expr, source: InputField): boolean {
  const expr = unnamed(given);
  if (expr.kind === 'input') return expr.source === source;
  if (expr.kind === 'struct')
    return expr.nullIf?.kind === 'is-null' && isNullWithout(expr.nullIf.value, source);
  if (expr.kind === 'constant') return expr.value === null;
  return expr.kind === 'call' && !expr.acceptsNulls && expr.args.some((arg) => isNullWithout(arg, source));
}

class DerivedSchema {
  private readonly newFields: NewFields;
  /** The messages of computed structs, which may be recursive. */
  private readonly computed = new Map<StructType, Message>();
  /** For each message of the input, the changed forms of it. */
  private readonly changed = new Map<NamedType, Message[]>();

  constructor(syntax: ProtoFile['syntax']) {
    this.newFields = new NewFields(
      syntax,
      (type, place) => messageOfType(type) ?? this.computedMessage(type, place),
    );
  }

  /** Gives `owner` a field for each column. `template` is the message that it replaces, and `home` the input's field of that. */
  fill(
    owner: Message,
    columns: readonly Column[],
    path: Path,
    template?: Message,
    home?: InputField,
  ): Message {
    const originals = originalsOf(columns, template, home);
    const fields = columns.map((column, i) => {
      const place = { owner, path: [...path, column.name] };
      if (!isIdentifier(column.name) || column.name === '__proto__')
        throw unusable(
          place.path,
          'is no valid Protobuf name: use letters, digits and _, and no digit first',
        );
      if (columns.findIndex(({ name }) => name === column.name) < i)
        throw unusable(place.path, 'comes twice');
      return this.fieldFor(column, originals[i], place);
    });
    const gone = (template?.fields ?? []).filter(
      ({ number }) => !fields.some((field) => field.number === number),
    );
    owner.reserved.push(...gone.map(({ number }): Range => [number, number]));
    owner.fields = fields;
    // In the order of their names, so that two whose hashes collide are told apart whatever the order of the columns.
    for (const field of fields
      .filter(({ number }) => number === 0)
      .sort((a, b) => (a.name < b.name ? -1 : 1)))
      field.number = newNumberFor(field, owner);
    return owner;
  }

  /** A field that needs a new number has 0. */
  private fieldFor(
    { name, type, nullable, expr, origin }: Column,
    original: Field | undefined,
    place: Place,
  ): Field {
    const source = expr?.kind === 'input' ? protobufFieldOf(expr.source) : undefined;
    const kept =
      expr?.kind === 'struct'
        ? this.editedField(expr, original, place)
        : original && this.refitted(original, type, place);
    if (kept) {
      const replaced = protobufFieldOf(origin);
      const staysInOneof = !expr || (replaced !== undefined && isNullWithout(expr, replaced));
      const jsonName = name === kept.name ? kept.jsonName : undefined;
      return withPresence(
        { ...kept, name, jsonName, oneof: staysInOneof ? kept.oneof : undefined },
        nullable,
      );
    }
    if (expr?.kind === 'struct')
      return { name, number: 0, type: this.structMessage(expr, undefined, place), label: 'optional' };
    if (!source?.parent) return { ...this.newFields.field(type, nullable, place), number: 0 };
    const { field } = source;
    const label = field.label === 'required' ? 'optional' : field.label;
    return withPresence(
      { ...field, name, number: 0, label, oneof: undefined, jsonName: undefined },
      nullable,
    );
  }

  /** The original field with the struct's message, unless that takes its numbers from another. */
  private editedField(struct: Struct, original: Field | undefined, place: Place): Field | undefined {
    const template = original?.label === 'repeated' ? undefined : original && structMessageOf(original);
    const own = protobufFieldOf(struct.origin)?.message ?? template;
    return template && own === template
      ? { ...original!, type: this.structMessage(struct, template, place) }
      : undefined;
  }

  private structMessage(struct: Struct, replaced: Message | undefined, place: Place): Message {
    const home = protobufFieldOf(struct.origin);
    const template = home?.message ?? replaced;
    return this.shared(
      this.fill(this.blankFor(template, place), columnsOf(struct), place.path, template, home),
      template,
    );
  }

  private computedMessage(type: StructType, place: Place, template?: Message): Message {
    if (!this.computed.has(type)) {
      const message = this.blankFor(template, place);
      this.computed.set(type, message);
      this.computed.set(type, this.shared(this.fill(message, type.fields, place.path, template), template));
    }
    return this.computed.get(type)!;
  }

  private blankFor(template: Message | undefined, place: Place): Message {
    return { ...(template ?? nestedMessage(place, 'Struct')), ...inherited(template) };
  }

  /** The same change to two uses of a message, as to `before` and `after`, gives one message again. */
  private shared(message: Message, template: Message | undefined): Message {
    if (!template) return message;
    const forms = getOrAdd(this.changed, template, () => [template]);
    const same = forms.find((form) => hasFieldsOf(form, message));
    if (!same) forms.push(message);
    return same ?? message;
  }

  /** The field as it must be to hold values of `type` under its number, or undefined if it cannot. */
  private refitted(field: Field, type: SqlType, place: Place): Field | undefined {
    const own = sqlTypeOf(field);
    if (type.kind === 'void' || acceptsType(own, type)) return field;
    const message = messageIn(field);
    const withInner = (inner: Field, innerType: SqlType): Field | undefined => {
      const changed = this.refitted(inner, innerType, place);
      if (!changed || changed.type === inner.type) return changed && field;
      return {
        ...field,
        type: { ...message!, fields: message!.fields.map((one) => (one === inner ? changed : one)) },
      };
    };
    if (own.kind === 'map' && entryOf(field))
      return type.kind === 'map' && sameType(own.key, type.key)
        ? withInner(entryOf(field)!.value, type.value)
        : undefined;
    if (field.label === 'repeated') {
      const item =
        type.kind === 'array'
          ? this.refitted({ ...field, label: 'optional' }, type.element, place)
          : undefined;
      return item && { ...field, type: item.type };
    }
    if (wrappedField(message)) return withInner(wrappedField(message)!, type);
    if (own.kind !== 'struct' || type.kind !== 'struct') return undefined;
    const other = messageOfType(type);
    return other && fullNameOf(other) !== fullNameOf(message!)
      ? undefined
      : { ...field, type: this.computedMessage(type, place, message) };
  }
}

/** For each column, the template's field that it passes through or replaces. No field is given out twice. */
function originalsOf(
  columns: readonly Column[],
  template?: Message,
  home?: InputField,
): (Field | undefined)[] {
  const free = new Set(template?.fields);
  const originals: (Field | undefined)[] = columns.map(() => undefined);
  const originOf = ({ origin }: Column): Field | undefined =>
    home && protobufFieldOf(origin)?.parent === home ? protobufFieldOf(origin)!.field : undefined;
  const namesake = ({ name }: Column): Field | undefined =>
    template?.fields.find((field) => field.name === name);
  const unmoved = (column: Column): Field | undefined =>
    originOf(column)?.name === column.name ? originOf(column) : undefined;
  for (const candidateOf of [unmoved, originOf, namesake])
    for (const [i, column] of columns.entries()) {
      const candidate = originals[i] ? undefined : candidateOf(column);
      if (candidate && free.delete(candidate)) originals[i] = candidate;
    }
  return originals;
}

function withPresence(field: Field, nullable: boolean): Field {
  const allowsNull = field.label === 'repeated' || field.oneof !== undefined;
  return nullable && !allowsNull ? { ...field, label: 'optional', default: undefined } : field;
}
