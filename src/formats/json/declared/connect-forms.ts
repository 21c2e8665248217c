// How Connect's converters spell its types, and Debezium's, in JSON.
import type { ByteWriter } from '../../../base/byte-writer';
import { DataError, failData } from '../../../base/errors';
import { JsonToken } from '../../../base/json-scanner/syntax';
import { UTC } from '../../../sql/runtime/zone';
import * as types from '../../../sql/types';
import type { DecimalType, SqlType, Value } from '../../../sql/types';
import { CONNECT_DECIMAL, CONNECT_TYPES, connectDecimal } from '../../logical-types/connect';
import { VARIABLE_SCALE_DECIMAL } from '../../logical-types/decimals';
import type { LogicalType } from '../../logical-types/logical-type';
import { timeOfDayOf } from '../../logical-types/times-of-day';
import { Decoders } from '../decoders';
import { describeType, type JsonCodec, type JsonNode } from '../description';
import { Encoders } from '../encoders';
import { WRONG_JSON_TYPE } from '../errors';

/** The type of a single value, and how it is spelled. */
export type Form = Pick<JsonNode, 'type' | 'codec'>;

export const CONNECT_PRIMITIVES = new Map<unknown, SqlType>([
  ['boolean', types.BOOLEAN],
  ['int8', types.TINYINT],
  ['int16', types.SMALLINT],
  ['int32', types.INT],
  ['int64', types.BIGINT],
  ['float', types.FLOAT],
  ['double', types.DOUBLE],
  ['string', types.STRING],
  ['bytes', types.BINARY],
]);

const AVRO_KINDS = new Map<unknown, keyof typeof CONNECT_TYPES>([
  ['int32', 'int'],
  ['int64', 'long'],
  ['string', 'string'],
]);

const SCALE_AND_VALUE: SqlType = {
  kind: 'struct',
  fields: [
    { name: 'scale', type: types.INT, nullable: false },
    { name: 'value', type: types.BINARY, nullable: false },
  ],
};

export interface ConnectType {
  /** Such as `int32`. */
  readonly type: unknown;
  readonly name: unknown;
  readonly parameters: unknown;
  /** A decimal is read in both forms, and written in Base64 unless this is set. */
  readonly writesNumbers?: boolean;
}

/** Returns undefined unless the name is that of a logical type which fits. */
export function logicalFormOf(connect: ConnectType, timeType = false): Form | undefined {
  const { type, name } = connect;
  if (type === 'bytes' && name === CONNECT_DECIMAL) return decimalForm(connect);
  if (type === 'struct' && name === VARIABLE_SCALE_DECIMAL.name)
    return formOf(VARIABLE_SCALE_DECIMAL, SCALE_AND_VALUE);
  const kind = AVRO_KINDS.get(type);
  if (!kind || typeof name !== 'string') return undefined;
  const logical =
    CONNECT_TYPES[kind].find((one) => one.name === name) ??
    (timeType ? timeOfDayOf({ kind, json: { 'connect.name': name } }) : undefined);
  return logical && formOf(logical, CONNECT_PRIMITIVES.get(type)!);
}

/** The parameters of Connect's Decimal for this type. */
export function decimalParameters(type: DecimalType): Record<string, string> {
  return { scale: String(type.scale), 'connect.decimal.precision': String(types.digitsOf(type) || 1) };
}

export function standardCodec(type: SqlType): JsonCodec {
  const node = describeType(type, false);
  return {
    name: types.typeName(type),
    read: new Decoders(UTC).nonNull(node),
    write: new Encoders(UTC).nonNull(type, node, ''),
  };
}

function formOf({ name, type, decode, encode }: LogicalType, rawType: SqlType): Required<Form> {
  const raw = standardCodec(rawType);
  const read: JsonCodec['read'] = (scanner, token) => {
    const value = raw.read(scanner, token);
    try {
      return decode ? decode(value as never) : value;
    } catch (error) {
      if (error instanceof DataError && error.code === 'INVALID_AVRO_VALUE')
        failData(WRONG_JSON_TYPE, error.message);
      throw error;
    }
  };
  const write = (writer: ByteWriter, value: never): void =>
    raw.write(writer, (encode ? encode(value) : value) as never);
  return { type, codec: { name, read, write } };
}

function decimalForm({ parameters, writesNumbers }: ConnectType): Form | undefined {
  const logical = connectDecimal(parameters);
  if (!logical) return undefined;
  const { type, codec: base64 } = formOf(logical, types.BINARY);
  const numeric = standardCodec(type);
  const codec: JsonCodec = {
    name: `${CONNECT_DECIMAL} ${writesNumbers ? 'as a number' : 'in Base64'}`,
    read: (scanner, token): Value => (token === JsonToken.String ? base64 : numeric).read(scanner, token),
    write: (writesNumbers ? numeric : base64).write,
  };
  return { type, codec };
}
