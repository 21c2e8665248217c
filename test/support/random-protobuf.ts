// Random `.proto` files and messages, and what SQL should see of a message that Buf's runtime has read.
import { ScalarType, type DescField, type DescMessage } from '@bufbuild/protobuf';
import { reflect, type ReflectList, type ReflectMap, type ReflectMessage } from '@bufbuild/protobuf/reflect';
import { times, type Random } from './random';

const INTEGERS = [
  'int32',
  'int64',
  'uint32',
  'uint64',
  'sint32',
  'sint64',
  'fixed32',
  'fixed64',
  'sfixed32',
  'sfixed64',
];
const SCALARS = [...INTEGERS, 'float', 'double', 'bool', 'string', 'bytes'];
const TEXTS = ['', 'a', 'é', '日本語', '😀', 'long '.repeat(40)];

/** Its first message has the fields f0, f1 and so on. With `fitsAvro`, it is not recursive and its maps' keys are strings. */
export function randomProto(random: Random, fitsAvro = false) {
  const isProto3 = random.chance(0.65);
  const count = random.int(1, 3);
  const messages = times(count, (index) => {
    const others = times(count, (i) => `M${i}`).slice(fitsAvro ? index + 1 : 0);
    const type = () => (random.chance(0.3) ? random.pick(['E', ...others, ...others]) : random.pick(SCALARS));
    const numbers = random.shuffled([...times(20, (i) => i + 1), 2047, 2048, 300_000, 2 ** 29 - 1]);
    let made = 0;
    const tail = () => `f${made} = ${numbers[made++]}`;
    const fields = times(random.int(2, 6), (i) => {
      const form = random.pick(['plain', 'plain', 'optional', 'repeated', 'map', 'oneof']);
      const own = type();
      if (form === 'oneof') return `oneof o${i} { ${own} ${tail()}; ${type()} ${tail()}; }`;
      if (form === 'map')
        return `map<${fitsAvro ? 'string' : random.pick([...INTEGERS, 'bool', 'string'])}, ${own}> ${tail()};`;
      const canPack = !/^(M\d|string|bytes)$/.test(own) && random.chance();
      if (form === 'repeated')
        return `repeated ${own} ${tail()}${canPack ? ` [packed = ${!isProto3}]` : ''};`;
      return `${form === 'plain' && isProto3 ? '' : 'optional'} ${own} ${tail()};`;
    });
    return `message M${index} { ${fields.join(' ')} }`;
  });
  return `syntax = "proto${isProto3 ? 3 : 2}"; package p; ${messages.join('\n')} enum E { A = 0; B = 1; C = -5; }`;
}

function randomScalar(random: Random, type: ScalarType) {
  const name = ScalarType[type];
  if (name === 'STRING') return random.pick(TEXTS);
  if (name === 'BYTES') return new Uint8Array(random.bytes(random.int(0, 5)));
  if (name === 'BOOL') return random.chance();
  if (name === 'FLOAT' || name === 'DOUBLE') return random.pick([0, 1.5, -(2 ** 100), NaN, Infinity]);
  const bits = Number(name.slice(-2));
  const value = /^[UF]/.test(name) ? BigInt.asUintN(bits, random.bigint(bits)) : random.bigint(bits);
  return bits === 32 ? Number(value) : value;
}

export function randomMessage(random: Random, type: DescMessage, depth = 0): ReflectMessage {
  const message = reflect(type, undefined, false);
  const item = (field: DescField) => {
    if (field.message) return randomMessage(random, field.message, depth + 1);
    return field.enum
      ? random.pick(field.enum.open ? [0, 1, -5, 7] : [0, 1, -5])
      : randomScalar(random, field.scalar!);
  };
  for (const field of type.fields) {
    if (random.chance(0.25) || (field.message && depth > 2)) continue;
    if (field.fieldKind === 'list') times(random.int(0, 3), () => message.get(field).add(item(field)));
    else if (field.fieldKind === 'map')
      times(random.int(0, 3), () => message.get(field).set(randomScalar(random, field.mapKey), item(field)));
    else message.set(field, item(field));
  }
  return message;
}

/** By the table in docs/protobuf.md. */
export function columnsOf(message: ReflectMessage): Record<string, unknown> {
  const item = (field: DescField, value: unknown) => {
    if (field.message) return columnsOf(value as ReflectMessage);
    if (field.enum) return field.enum.value[value as number]?.name ?? `UNKNOWN_ENUM_VALUE_E_${value}`;
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return value instanceof Uint8Array ? Buffer.from(value) : value;
  };
  const column = (field: DescField) => {
    const value = message.get(field);
    if (field.fieldKind === 'list') return [...(value as ReflectList)].map((one) => item(field, one));
    if (field.fieldKind === 'map')
      return Object.fromEntries([...(value as ReflectMap)].map(([key, one]) => [key, item(field, one)]));
    const isImplicit = field.presence === 2;
    return isImplicit || message.isSet(field) ? item(field, value) : null;
  };
  return Object.fromEntries(message.fields.map((field) => [field.name, column(field)]));
}
