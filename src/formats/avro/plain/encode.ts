// JavaScript values to Avro bytes: defaults, JSON lines, test cases and the library's objects.
import type { ByteWriter } from '../../../base/byte-writer';
import { DataError, failData, quote } from '../../../base/errors';
import { fitsInt, fitsLong, fromBigInt, type Integer } from '../../../base/integer';
import { isObject, jsonText, LongNumber } from '../../../base/json';
import { didYouMean, nearest } from '../../../base/suggest';
import { MAX_RECORD_DEPTH } from '../checks';
import { admitsNull, simpleName, type AvroRecord, type AvroType, type AvroUnion } from '../schema';

type Path = readonly (string | number)[];

/** Converts between a value as people write it and the raw value of its type, or returns it unchanged. */
export type ValueConverter = (type: AvroType, value: unknown) => unknown;

/** In a default, each character of a string is one byte. */
const asDefault: ValueConverter = ({ kind }, value) =>
  typeof value === 'string' && (kind === 'bytes' || kind === 'fixed') ? Buffer.from(value, 'latin1') : value;

export function encodeDefault(type: AvroType, value: unknown, writer: ByteWriter, path: Path): void {
  new PlainEncoder(writer, asDefault).write(type, value, path);
}

export function encodePlain(
  type: AvroType,
  value: unknown,
  writer: ByteWriter,
  convert: ValueConverter,
): void {
  new PlainEncoder(writer, convert).write(type, value, []);
}

function refuse(path: Path, problem: string): never {
  return failData(
    'INVALID_INPUT_VALUE',
    path.length > 0 ? `field ${quote(path.join('.'))}: ${problem}` : problem,
  );
}

function mismatch(path: Path, value: unknown, wanted: string): never {
  if (value === null || value === undefined) refuse(path, 'it is null, which its type does not allow');
  const shown = typeof value === 'string' ? value : value instanceof Uint8Array ? 'bytes' : jsonText(value);
  return refuse(path, `${quote(shown)} is not ${wanted}`);
}

class PlainEncoder {
  constructor(
    private readonly writer: ByteWriter,
    private readonly convert: ValueConverter,
  ) {}

  write(type: AvroType, given: unknown, path: Path): void {
    const { writer } = this;
    if (path.length > MAX_RECORD_DEPTH)
      refuse([], `the value nests more than ${MAX_RECORD_DEPTH} levels deep`);
    if (type.kind === 'union') return this.union(type, given ?? null, path);
    const value = this.converted(type, given ?? null, path);
    const wrong = (wanted: string): never => mismatch(path, given, wanted);
    switch (type.kind) {
      case 'null':
        return value === null ? undefined : wrong('null');
      case 'boolean':
        return writer.byte(typeof value === 'boolean' ? Number(value) : wrong('true or false'));
      case 'int':
      case 'long': {
        const whole = asInteger(value);
        const fits = whole !== undefined && (type.kind === 'int' ? fitsInt(whole) : fitsLong(whole));
        return writer.long(fits ? whole : wrong(type.kind === 'int' ? 'an int' : 'an exact long'));
      }
      case 'float':
      case 'double':
        return writer[type.kind](isNumber(value) ? Number(value) : wrong('a number'));
      case 'string':
        return writer.text(typeof value === 'string' ? value : wrong('a string'));
      case 'bytes':
        return writer.prefixed(value instanceof Uint8Array ? value : wrong('bytes'));
      case 'fixed':
        return writer.raw(
          value instanceof Uint8Array && value.length === type.size ? value : wrong(`${type.size} bytes`),
        );
      case 'enum': {
        const index = type.symbols.indexOf(value as string);
        return writer.int(index >= 0 ? index : wrong(`one of ${type.symbols.join(', ')}`));
      }
      case 'array':
        return this.items(type.item, Array.isArray(value) ? [...value.entries()] : wrong('a list'), path);
      case 'map': {
        const entries =
          value instanceof Map ? [...value] : isObject(value) ? Object.entries(value) : wrong('an object');
        return this.items(
          type.item,
          entries.map(([key, item]) => [String(key), item]),
          path,
        );
      }
      case 'record':
        return this.record(type, isObject(value) ? value : wrong('an object'), path);
    }
  }

  private converted(type: AvroType, value: unknown, path: Path): unknown {
    try {
      return this.convert(type, value);
    } catch (error) {
      if (error instanceof DataError) refuse(path, error.message);
      throw error;
    }
  }

  private items(type: AvroType, entries: readonly [string | number, unknown][], path: Path): void {
    if (entries.length > 0) this.writer.int(entries.length);
    for (const [key, item] of entries) {
      if (typeof key === 'string') this.writer.text(key);
      this.write(type, item, [...path, key]);
    }
    this.writer.byte(0);
  }

  private record({ fields }: AvroRecord, value: Record<string, unknown>, path: Path): void {
    const names = new Set(fields.map((field) => field.name));
    const stray = Object.keys(value).find((key) => !names.has(key));
    if (stray !== undefined)
      refuse(path, `the schema has no field ${quote(stray)}.${didYouMean(nearest(stray, names))}`);
    for (const { name, type, json } of fields) {
      const at = [...path, name];
      if (Object.hasOwn(value, name) && value[name] !== undefined) this.write(type, value[name], at);
      else if (json.default !== undefined) encodeDefault(type, json.default, this.writer, at);
      else if (admitsNull(type)) this.write(type, null, at);
      else refuse(at, 'it is missing, and has no default');
    }
  }

  /** Writes the first branch that accepts the value. Avro's JSON encoding may name the branch: `{"string": "x"}`. */
  private union({ branches }: AvroUnion, value: unknown, path: Path): void {
    const entries = isObject(value) && !(value instanceof Uint8Array) ? Object.entries(value) : [];
    const named = entries.length === 1 ? branches.filter((branch) => isNameOf(branch, entries[0][0])) : [];
    // For a string, a string or enum branch is tried before a branch that could parse it.
    const rank = ({ kind }: AvroType): number =>
      kind === 'null' ? 2 : Number(typeof value === 'string' && kind !== 'string' && kind !== 'enum');
    const attempts = [
      ...named.map((branch) => [branch, entries[0][1]] as const),
      ...branches.toSorted((a, b) => rank(a) - rank(b)).map((branch) => [branch, value] as const),
    ].filter(([branch, member]) => (member === null) === (branch.kind === 'null'));

    const start = this.writer.at;
    let firstError: unknown;
    for (const [branch, member] of attempts) {
      try {
        this.writer.at = start;
        this.writer.int(branches.indexOf(branch));
        return this.write(branch, member, path);
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        firstError ??= error;
      }
    }
    if (attempts.length === 1) throw firstError;
    mismatch(
      path,
      value,
      `any of ${branches.map((branch) => ('name' in branch ? branch.name : branch.kind)).join(', ')}`,
    );
  }
}

function isNameOf(type: AvroType, name: string): boolean {
  return 'name' in type ? name === type.name || name === simpleName(type.name) : name === type.kind;
}

function isNumber(value: unknown): boolean {
  if (typeof value === 'string') return ['NaN', 'Infinity', '-Infinity'].includes(value);
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof LongNumber;
}

function asInteger(value: unknown): Integer | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : undefined;
  const exact = typeof value === 'bigint' || (value instanceof LongNumber && /^-?\d+$/.test(value.text));
  return exact ? fromBigInt(BigInt(String(value))) : undefined;
}
