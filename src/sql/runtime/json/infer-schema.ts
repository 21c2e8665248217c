// schema_of_json.
import { failData } from '../../../base/errors';
import { fitsLong } from '../../../base/integer';
import { JsonToken } from '../../../base/json-scanner/syntax';
import * as types from '../../types';
import type { SqlType, StructField } from '../../types';
import { decimalTypeFor, schemaText, sortedStruct, TypeMerger } from './inferred-types';
import { parseQuotedDecimal } from './scalar-readers';
import type { TextScanner } from './text-scanner';

export interface InferenceOptions {
  readonly primitivesAsString: boolean;
  readonly prefersDecimal: boolean;
  readonly dropFieldIfAllNull: boolean;
  isTimestamp(text: string): boolean;
}

export function inferSchema(scanner: TextScanner, text: string, options: InferenceOptions): string {
  scanner.open(text);
  const found = scanner.peek() < 0 ? types.VOID : typeOf(scanner, scanner.readRoot(), options);
  const tidy = (type: SqlType): SqlType => tidied(type, options) ?? sortedStruct([]);
  if (found.kind === 'array' && found.element.kind === 'struct')
    return schemaText(types.arrayType(tidy(found.element), true), 'STRUCT');
  return schemaText(
    found.kind === 'struct' ? tidy(found) : (tidied(found, options) ?? types.STRING),
    'STRUCT',
  );
}

function typeOf(scanner: TextScanner, token: JsonToken, options: InferenceOptions): SqlType {
  if (token === JsonToken.Null) return types.VOID;
  if (token === JsonToken.String) return typeOfString(scanner.string(), options);
  if (token === JsonToken.Array) {
    const elements: SqlType[] = [];
    while (scanner.nextElement()) elements.push(typeOf(scanner, scanner.readValue(), options));
    return new TypeMerger(types.STRING).arrayOf(elements);
  }
  if (token === JsonToken.Object) {
    const fields: StructField[] = [];
    while (scanner.nextMember())
      fields.push({
        name: scanner.sqlName(),
        type: typeOf(scanner, scanner.readValue(), options),
        nullable: true,
      });
    return sortedStruct(fields);
  }
  if (options.primitivesAsString) return types.STRING;
  if (token === JsonToken.True || token === JsonToken.False) return types.BOOLEAN;
  if (token === JsonToken.Integer && fitsLong(scanner.unscaled())) return types.BIGINT;
  const isDecimal = token === JsonToken.Integer || (options.prefersDecimal && token !== JsonToken.NonFinite);
  if (!isDecimal) return types.DOUBLE;
  if (scanner.scale() < 0) failData('NEGATIVE_SCALE_DISALLOWED', `${scanner.source()} has no decimal type`);
  return decimalTypeFor(scanner.unscaled(), scanner.scale());
}

function typeOfString(text: string, options: InferenceOptions): SqlType {
  if (text === '') return types.VOID;
  const decimal = options.prefersDecimal ? parseQuotedDecimal(text) : null;
  if (
    decimal &&
    decimal.scale >= 0 &&
    decimal.scale <= decimal.digits &&
    decimal.digits <= types.MAX_PRECISION
  )
    return types.decimalType(decimal.digits, decimal.scale);
  return options.isTimestamp(text) ? types.TIMESTAMP : types.STRING;
}

/** Drops empty structs and unnamed fields, and settles the type of nulls. Undefined if nothing is left. */
function tidied(type: SqlType, options: InferenceOptions): SqlType | undefined {
  if (type.kind === 'void') return options.dropFieldIfAllNull ? undefined : types.STRING;
  if (type.kind === 'array') {
    const element = tidied(type.element, options);
    return element && types.arrayType(element, true);
  }
  if (type.kind !== 'struct') return type;
  const fields = type.fields.flatMap((field) => {
    const kept = field.name === '' ? undefined : tidied(field.type, options);
    return kept ? [{ ...field, type: kept }] : [];
  });
  return fields.length > 0 ? sortedStruct(fields) : undefined;
}
