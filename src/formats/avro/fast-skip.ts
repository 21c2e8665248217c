// Skips a run of unused fields of simple types, with local variables and no calls. It handles only the common
// encodings of each type. On any other it leaves the reader where it was, and the field-by-field code takes
// over.
import { js, lines, type Code, type Program } from '../../base/code';
import type { AvroType } from './schema';

/** A shorter run gains nothing from a call, and V8 does not optimise a very long function. */
export const FAST_SKIP_FIELDS = { min: 4, max: 64 };

/** Returns undefined for a type that cannot be skipped inline, such as a record, an array or a map. */
export function inlineSkip(type: AvroType): Code | undefined {
  switch (type.kind) {
    case 'null':
      return js``;
    case 'boolean':
      return js`if (bytes[at++] > 1) return false;`;
    case 'int':
      return js`if (bytes[at++] > 127 && bytes[at++] > 127 && bytes[at++] > 127 && bytes[at++] > 127 && bytes[at++] > 15) return false;`;
    case 'long':
      return js`n = at + 9; while (bytes[at++] > 127) if (at === n) return false;`;
    case 'float':
    case 'double':
    case 'fixed':
      return js`at += ${type.kind === 'fixed' ? type.size : type.kind === 'float' ? 4 : 8};`;
    case 'bytes':
    case 'string':
      return js`n = bytes[at++]; if (n > 127) n = (n & 127) | (bytes[at++] << 7); if (n & 0x4001) return false; at += n >> 1;`;
    case 'enum':
      return js`n = bytes[at++]; if (n & 0x81 || n >= ${2 * type.symbols.length}) return false;`;
    case 'union': {
      const steps = type.branches.map(inlineSkip);
      if (steps.length > FAST_SKIP_FIELDS.max || steps.includes(undefined)) return undefined;
      const cases = steps.map((step, index) => js`case ${2 * index}: ${step!} break;`);
      return lines([js`switch (bytes[at++]) {`, ...cases, js`default: return false; }`]);
    }
    case 'record':
    case 'array':
    case 'map':
      return undefined;
  }
}

/** Returns an expression that skips values of all these types, and is false if it could not. */
export function fastSkip(program: Program, types: readonly AvroType[]): Code {
  const body = (): Code =>
    lines([
      js`const { bytes } = reader; let { at } = reader; let n = 0;`,
      ...types.map((type) => inlineSkip(type)!),
      js`if (at > reader.end) return false; reader.at = at; return true;`,
    ]);
  return js`${program.helper(new Map(), types, js`fastSkip`, js`reader`, body)}(reader)`;
}
