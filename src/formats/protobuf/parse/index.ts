// A schema from its text and references, or from a file and the files that it imports.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { quote, UsageError } from '../../../base/errors';
import { objectIn } from '../../../base/json';
import { readText } from '../../../base/text-file';
import type { ParseOptions } from '../../format';
import { withValidNames } from '../names';
import { scopeOf, type Message, type NamedType, type ProtoFile } from '../schema';
import { invalidSchema, type FileDeclaration } from './declarations';
import { isBase64, parseDescriptor } from './descriptor';
import { Linker } from './link';
import { parseText } from './proto-text';
import { wellKnownFile } from './well-known';

export function parseProto(
  schema: unknown,
  references: readonly unknown[] = [],
  options: ParseOptions = {},
): ProtoFile {
  const { referenceNames = [], message } = options;
  const file = declarationOf(schema);
  const imported = references.flatMap((reference, i) => {
    const name = referenceNames[i] ?? '';
    return wellKnownFile(name)
      ? []
      : within(`its reference ${quote(name || String(i))}`, () => declarationOf(reference));
  });
  return linked(file, imported, referenceNames, message);
}

/** An import is looked for in the folder of the file, and then in each folder above that. */
export function readProtoFile(path: string): ProtoFile {
  const read = (from: string): FileDeclaration => {
    const text = readText(from);
    // The file may be a saved registry response, which holds the schema as text.
    return within(from, () => declarationOf(objectIn(text).schema ?? text));
  };
  const file = read(path);
  const imported = new Map<string, FileDeclaration>();
  const pending = new Set(file.imports);
  for (const name of pending) {
    const found = wellKnownFile(name) ? undefined : findImport(name, dirname(resolve(path)));
    if (!found || found === resolve(path)) continue;
    imported.set(name, read(found));
    for (const next of imported.get(name)!.imports) pending.add(next);
  }
  return within(path, () => linked(file, [...imported.values()], [...imported.keys()]));
}

function findImport(name: string, folder: string): string | undefined {
  const candidates = [join(folder, name)];
  for (let at = folder; at !== dirname(at); at = dirname(at)) candidates.push(join(dirname(at), name));
  return [...candidates, join(folder, basename(name))].find((candidate) => existsSync(candidate));
}

function within<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.code, `${place}: ${error.message}`) : error;
  }
}

function declarationOf(schema: unknown): FileDeclaration {
  if (typeof schema !== 'string') throw invalidSchema('a Protobuf schema must be the text of a .proto file');
  return isBase64(schema) ? parseDescriptor(schema) : parseText(schema);
}

function linked(
  file: FileDeclaration,
  imported: readonly FileDeclaration[],
  importedNames: readonly string[],
  indexes: readonly number[] = [0],
): ProtoFile {
  const linker = new Linker();
  const types = linker.add(file);
  for (const other of imported) linker.add(other);
  const imports = new Set([file, ...imported].flatMap((one) => one.imports));
  linker.link([...imports].filter((name) => !importedNames.includes(name) && !wellKnownFile(name)));
  const { syntax, options } = file;
  return withValidNames({ syntax, package: file.package, options, types, main: messageAt(types, indexes) });
}

export function messagesWithin(types: readonly NamedType[], scope: string): Message[] {
  return types.filter((type): type is Message => type.kind === 'message' && scopeOf(type.name) === scope);
}

function messageAt(types: readonly NamedType[], indexes: readonly number[]): Message {
  let message: Message | undefined;
  for (const index of indexes.length > 0 ? indexes : [0]) {
    message = messagesWithin(types, message?.name ?? '')[index];
    if (!message) throw invalidSchema(`it has no message at the index [${indexes.join(', ')}]`);
  }
  return message!;
}
