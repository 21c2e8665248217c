// Avro bytes to JavaScript values, for output that people or other libraries read.
import type { ByteReader } from '../../../base/byte-reader';
import * as checks from '../checks';
import { takesNoBytes, type AvroType } from '../schema';
import type { ValueConverter } from './encode';

/** Unions are unwrapped, and a long is a BigInt only beyond the safe range. `convert` is applied to each raw value. */
export function decodePlain(root: AvroType, reader: ByteReader, convert?: ValueConverter): unknown {
  function read(type: AvroType, depth: number): unknown {
    const raw = readRaw(type, depth);
    return convert ? convert(type, raw) : raw;
  }

  function readRaw(type: AvroType, depth: number): unknown {
    switch (type.kind) {
      case 'null':
        return null;
      case 'boolean':
        return checks.readBoolean(reader);
      case 'int':
      case 'long':
      case 'float':
      case 'double':
        return reader[type.kind]();
      case 'string':
        return reader.text(reader.int());
      case 'bytes':
      case 'fixed':
        return Buffer.from(reader.slice(type.kind === 'fixed' ? type.size : reader.int()));
      case 'enum':
        return type.symbols[checks.readSymbol(reader, type.symbols.length)];
      case 'union':
        return read(type.branches[checks.readBranch(reader, type.branches.length)], depth);
      case 'array':
        return readBlocks(takesNoBytes(type.item), () => read(type.item, depth));
      case 'map':
        return Object.fromEntries(
          readBlocks(false, () => [reader.text(reader.int()), read(type.item, depth)]),
        );
      case 'record':
        checks.checkDepth(reader, depth);
        if (takesNoBytes(type)) checks.countEmptyItems(reader, 1);
        return Object.fromEntries(type.fields.map((field) => [field.name, read(field.type, depth + 1)]));
    }
  }

  function readBlocks<T>(takeNoBytes: boolean, readItem: () => T): T[] {
    const items: T[] = [];
    for (let count; (count = checks.readBlockCount(reader, takeNoBytes)) > 0;) {
      while (count-- > 0) items.push(readItem());
    }
    return items;
  }

  reader.seek(reader.at);
  const value = read(root, 0);
  checks.checkWithinEnd(reader);
  return value;
}
