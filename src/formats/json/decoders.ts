// Functions that read whole JSON values as SQL values, by their descriptions.
import { JsonScanner } from '../../base/json-scanner/scanner';
import { JsonToken } from '../../base/json-scanner/syntax';
import { failData } from '../../base/errors';
import type { Zone } from '../../sql/runtime/zone';
import { isNested, isNumeric, type Value } from '../../sql/types';
import type { JsonMember, JsonNode } from './description';
import { failAbsent, failWithin, failWrongType, memberSite, MISSING, WRONG_JSON_TYPE } from './errors';
import { MemberNames } from './member-names';
import { checkString, scalarReader, type ValueDecoder } from './scalar-readers';

export class Decoders {
  /** A recursive struct meets its own decoder here. */
  private readonly structs = new Map<readonly JsonMember[], ValueDecoder>();

  /** Decoders that `onlyCheck` make no strings and no variants, so their results are of no use. */
  constructor(
    private readonly zone: Zone,
    private readonly onlyCheck = false,
  ) {}

  /** Also takes a JSON null. */
  nullable(node: JsonNode): ValueDecoder {
    const read = this.nonNull(node);
    return (scanner, token) => (token === JsonToken.Null ? absentValue(node, token) : read(scanner, token));
  }

  nonNull(node: JsonNode): ValueDecoder {
    const { type, codec } = node;
    if (codec) return (scanner, token) => codec.read(scanner, token);
    if (this.onlyCheck && takesAnyValue(node)) return skip;
    if (this.onlyCheck && type.kind === 'string') return checkString;
    if (!isNested(type)) return scalarReader(type, this.zone, node.isLenient);
    if (type.kind === 'struct') return this.structs.get(node.members!) ?? this.struct(node);
    if (type.kind === 'array') return arrayReader(this.nullable(node.element!));
    return node.isPairs ? this.pairs(node) : this.map(node);
  }

  private struct({ members, isLenient }: JsonNode): ValueDecoder {
    const names = new MemberNames(members!, isLenient);
    const spellings = members!.map(({ name }) => Buffer.from(name));
    const readers: ValueDecoder[] = [];
    const readStruct: ValueDecoder = (scanner, token) => {
      if (token !== JsonToken.Object) failWrongType(scanner, token, 'an object');
      const values = new Array<Value | undefined>(readers.length).fill(undefined);
      const isExact = new Array<boolean>(readers.length).fill(false);
      let slot = -1;
      try {
        for (let expected = 0; scanner.nextMember(); expected = slot + 1) {
          const isExpected = expected < spellings.length && scanner.nameIs(spellings[expected]);
          const key = isExpected ? expected : names.keyOf(scanner.name());
          slot = names.slotOf(key);
          if (slot < 0 || (key !== slot && isExact[slot])) {
            scanner.skipValue();
            continue;
          }
          isExact[slot] = key === slot;
          values[slot] = readers[slot](scanner, scanner.readValue());
        }
        for (slot = 0; slot < values.length; slot++)
          if (values[slot] === undefined) values[slot] = absentValue(members![slot].node, MISSING);
      } catch (error) {
        if (slot < 0) throw error;
        failWithin(memberSite(members![slot].name), error);
      }
      return values as Value[];
    };
    this.structs.set(members!, readStruct);
    for (const { node } of members!) readers.push(this.nullable(node));
    return readStruct;
  }

  private map({ key, element }: JsonNode): ValueDecoder {
    const readKey = keyReader(key!, this.nonNull(key!), this.onlyCheck);
    const readValue = this.nullable(element!);
    return (scanner, token) => {
      if (token !== JsonToken.Object) failWrongType(scanner, token, 'an object');
      const map = new Map<Value, Value>();
      while (scanner.nextMember()) {
        const { nameStart, nameEnd } = scanner;
        try {
          map.set(readKey(scanner), readValue(scanner, scanner.readValue()));
        } catch (error) {
          failWithin(memberSite(scanner.bytes.toString('utf8', nameStart, nameEnd)), error);
        }
      }
      return map;
    };
  }

  private pairs({ key, element }: JsonNode): ValueDecoder {
    const readKey = this.nullable({ ...key!, nullable: false });
    const readValue = this.nullable(element!);
    const notPair = (): never => failData(WRONG_JSON_TYPE, 'expected an array of one key and one value');
    const readPairs = arrayReader((scanner, token) => {
      if (token !== JsonToken.Array) notPair();
      const pair = [readKey, readValue].map((read) =>
        scanner.nextElement() ? read(scanner, scanner.readValue()) : notPair(),
      );
      return scanner.nextElement() ? notPair() : pair;
    });
    return (scanner, token) => new Map(readPairs(scanner, token) as [Value, Value][]);
  }
}

/** Whether any JSON is a valid value, so that there is nothing to check. */
export function takesAnyValue({ type, codec, isLenient }: JsonNode): boolean {
  return !codec && (type.kind === 'variant' || (type.kind === 'string' && isLenient === true));
}

/** The value of a member that is missing or null. */
export function absentValue(node: JsonNode, token: number): Value {
  if (node.default !== undefined && (token === MISSING || node.nullMeansDefault)) return node.default;
  return node.nullable ? null : failAbsent(token);
}

function skip(scanner: JsonScanner, token: JsonToken): null {
  scanner.finishValue(token);
  return null;
}

function arrayReader(readElement: ValueDecoder): ValueDecoder {
  return (scanner, token) => {
    if (token !== JsonToken.Array) failWrongType(scanner, token, 'an array');
    const items: Value[] = [];
    try {
      while (scanner.nextElement()) items.push(readElement(scanner, scanner.readValue()));
    } catch (error) {
      failWithin(`element ${items.length}`, error);
    }
    return items;
  };
}

/** A key whose JSON is a string is the member's name. The name of any other holds its JSON. */
function keyReader(node: JsonNode, read: ValueDecoder, onlyCheck: boolean): (scanner: JsonScanner) => Value {
  const { type } = node;
  if (type.kind === 'string' && !node.codec) return onlyCheck ? () => null : (scanner) => scanner.name();
  const holdsJson = isNested(type) || isNumeric(type) || type.kind === 'boolean';
  return (scanner) => {
    const name = scanner.name();
    const isJson = holdsJson && !/^(NaN|-?Infinity)$/.test(name);
    return readText(isJson ? name : JSON.stringify(name), read);
  };
}

/** Reads a text that is one JSON value. */
export function readText(text: string, read: ValueDecoder): Value {
  const bytes = Buffer.from(text);
  const scanner = new JsonScanner();
  scanner.reset(bytes, 0, bytes.length);
  const value = read(scanner, scanner.readValue());
  scanner.expectEnd();
  return value;
}
