// The three syntaxes differ in their defaults for what editions call features.
import type { Syntax } from './schema';

export const DEFAULT_FEATURES = {
  proto2: {
    field_presence: 'EXPLICIT',
    enum_type: 'CLOSED',
    repeated_field_encoding: 'EXPANDED',
    utf8_validation: 'NONE',
  },
  proto3: {
    field_presence: 'IMPLICIT',
    enum_type: 'OPEN',
    repeated_field_encoding: 'PACKED',
    utf8_validation: 'VERIFY',
  },
  editions: {
    field_presence: 'EXPLICIT',
    enum_type: 'OPEN',
    repeated_field_encoding: 'PACKED',
    utf8_validation: 'VERIFY',
  },
} satisfies Record<Syntax, Record<string, string>>;

/**
 * A proto2 text that has the types of a proto3 file written into it gives their features as Confluent parameters,
 * whose names start with this. None of them changes what other readers make of the bytes.
 */
export const FEATURE_PARAM_PREFIX = 'features.';
