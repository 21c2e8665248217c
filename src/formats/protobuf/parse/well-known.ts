// The files that any schema may import without a reference.
import { readFileSync } from 'node:fs';
import { lazily } from '../../../base/lazily';
import { scopeOf } from '../schema';
import type { FileDeclaration } from './declarations';
import { parseText } from './proto-text';

/** Each field is `type name`, and they are numbered from 1. */
function message(name: string, fields: string, nested = ''): string {
  const numbered = fields.split(', ').map((field, i) => `${field} = ${i + 1};`);
  return `message ${name} { ${numbered.join(' ')} ${nested} }`;
}

/** The values are numbered from 0. */
function enumeration(name: string, values: string): string {
  return `enum ${name} { ${values
    .split(' ')
    .map((value, i) => `${value} = ${i};`)
    .join(' ')} }`;
}

const WRAPPED = {
  Double: 'double',
  Float: 'float',
  Int64: 'int64',
  UInt64: 'uint64',
  Int32: 'int32',
  UInt32: 'uint32',
  Bool: 'bool',
  String: 'string',
  Bytes: 'bytes',
};
const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER';
const CLOCK = 'int32 hours, int32 minutes, int32 seconds, int32 nanos';

/** Confluent's registry and clients have these built in, so a schema that is written here imports them too. */
const IMPORTED: Record<string, string> = {
  'confluent/meta': '',
  'confluent/type/decimal': message('Decimal', 'bytes value, uint32 precision, int32 scale'),
  'google/protobuf/any': message('Any', 'string type_url, bytes value'),
  'google/protobuf/duration': message('Duration', 'int64 seconds, int32 nanos'),
  'google/protobuf/empty': 'message Empty {}',
  'google/protobuf/field_mask': message('FieldMask', 'repeated string paths'),
  'google/protobuf/struct': `${message('Struct', 'map<string, Value> fields')} ${message('ListValue', 'repeated Value values')}
    ${enumeration('NullValue', 'NULL_VALUE')}
    message Value { oneof kind { NullValue null_value = 1; double number_value = 2; string string_value = 3;
      bool bool_value = 4; Struct struct_value = 5; ListValue list_value = 6; } }`,
  'google/protobuf/timestamp': message('Timestamp', 'int64 seconds, int32 nanos'),
  'google/protobuf/wrappers': Object.entries(WRAPPED)
    .map(([name, type]) => message(`${name}Value`, `${type} value`))
    .join(' '),
  'google/type/calendar_period': enumeration(
    'CalendarPeriod',
    'CALENDAR_PERIOD_UNSPECIFIED DAY WEEK FORTNIGHT MONTH QUARTER HALF YEAR',
  ),
  'google/type/color': `import "google/protobuf/wrappers.proto";
    ${message('Color', 'float red, float green, float blue, google.protobuf.FloatValue alpha')}`,
  'google/type/date': message('Date', 'int32 year, int32 month, int32 day'),
  'google/type/datetime': `import "google/protobuf/duration.proto"; ${message('TimeZone', 'string id, string version')}
    ${message('DateTime', `int32 year, int32 month, int32 day, ${CLOCK}`, 'oneof time_offset { google.protobuf.Duration utc_offset = 8; TimeZone time_zone = 9; }')}`,
  'google/type/dayofweek': enumeration(
    'DayOfWeek',
    'DAY_OF_WEEK_UNSPECIFIED MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY',
  ),
  'google/type/expr': message('Expr', 'string expression, string title, string description, string location'),
  'google/type/fraction': message('Fraction', 'int64 numerator, int64 denominator'),
  'google/type/latlng': message('LatLng', 'double latitude, double longitude'),
  'google/type/money': message('Money', 'string currency_code, int64 units, int32 nanos'),
  'google/type/month': enumeration('Month', `MONTH_UNSPECIFIED ${MONTHS}`),
  'google/type/postal_address': message(
    'PostalAddress',
    'int32 revision, string region_code, string language_code, string postal_code, string sorting_code, ' +
      'string administrative_area, string locality, string sublocality, repeated string address_lines, ' +
      'repeated string recipients, string organization',
  ),
  'google/type/quaternion': message('Quaternion', 'double x, double y, double z, double w'),
  'google/type/timeofday': message('TimeOfDay', CLOCK),
};

/** Not every client has these, so their types are written out like those of a reference. */
const WRITTEN_OUT: Record<string, string> = {
  'google/type/decimal': message('Decimal', 'string value'),
  'google/type/interval': `import "google/protobuf/timestamp.proto";
    ${message('Interval', 'google.protobuf.Timestamp start_time, google.protobuf.Timestamp end_time')}`,
  'google/type/localized_text': message('LocalizedText', 'string text, string language_code'),
  'google/type/phone_number': `message PhoneNumber { ${message('ShortCode', 'string region_code, string number')}
    oneof kind { string e164_number = 1; ShortCode short_code = 2; } string extension = 3; }`,
};

/** protobufjs ships these as text. */
const SHIPPED = ['api', 'descriptor', 'source_context', 'type'].map(
  (name) => `google/protobuf/${name}.proto`,
);

export interface WellKnownFile {
  /** Absent if a schema that uses its types is to define them. */
  readonly importPath?: string;
  declaration(): FileDeclaration;
}

function entriesOf(bodies: Record<string, string>, isImported: boolean): [string, WellKnownFile][] {
  return Object.entries(bodies).map(([name, body]) => {
    const path = `${name}.proto`;
    const text = `syntax = "proto3"; package ${scopeOf(name.replaceAll('/', '.'))}; ${body}`;
    return [path, { importPath: isImported ? path : undefined, declaration: lazily(() => parseText(text)) }];
  });
}

const FILES = new Map<string, WellKnownFile>([
  ...entriesOf(IMPORTED, true),
  ...entriesOf(WRITTEN_OUT, false),
  ...SHIPPED.map((path): [string, WellKnownFile] => [
    path,
    {
      importPath: path,
      declaration: lazily(() => parseText(readFileSync(require.resolve(`protobufjs/${path}`), 'utf8'))),
    },
  ]),
]);

export function wellKnownFile(path: string): WellKnownFile | undefined {
  // Some of Confluent's clients have the folder under this other name.
  return FILES.get(path.replace(/^confluent\/types\//, 'confluent/type/'));
}
