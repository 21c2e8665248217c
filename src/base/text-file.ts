// Text files as editors save them: UTF-8 or UTF-16, with or without a byte-order mark.
import { readFileSync } from 'node:fs';
import { messageOf, UsageError } from './errors';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

export function fileError(action: 'read' | 'write', path: string, error: unknown): UsageError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
  return new UsageError('FILE_ERROR', `cannot ${action} ${path}: ${cause}`);
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/**
 * Detects the encoding from a byte-order mark, or else from the zero byte that an ASCII character has in
 * UTF-16.
 */
export function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : 'utf-8';
}

export function encodingError(path: string, line: number): UsageError {
  return new UsageError('INVALID_ENCODING', `${path}:${line}: this is not UTF-8 or UTF-16; save it as UTF-8`);
}

/** Every kind of line end comes back as `\n`. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const decode = (fatal: boolean): string =>
    new TextDecoder(encodingOf(bytes), { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  let text: string;
  try {
    text = decode(true);
  } catch {
    throw encodingError(path, lineAt(decode(false), '\ufffd'));
  }
  if (text.includes('\0')) throw encodingError(path, lineAt(text, '\0'));
  return text.replace(/^\ufeff+/, '');
}

function lineAt(text: string, character: string): number {
  return text.slice(0, text.indexOf(character)).split('\n').length;
}
