// Parses a client.properties. Java treats a backslash as an escape, and librdkafka's tools do not.
import { isUtf8 } from 'node:buffer';
import { parseLines, type Pair } from 'dot-properties';
import { encodingOf, readBytes, readText } from '../../base/text-file';

export interface Property {
  readonly key: string;
  readonly value: string;
  readonly line: number;
  /** Whether it was read in librdkafka's way, with no escapes. */
  readonly isLiteral: boolean;
}

const ONLY_LIBRDKAFKA = [
  /^(metadata\.broker\.list|socket\.timeout\.ms|enable\.ssl\.certificate\.verification)$/,
  /^sasl\.(mechanisms|username|password)$/,
  /^sasl\.oauthbearer\.(method|config|extensions|client\.id|client\.secret)$/,
  /^ssl\.(ca|certificate|key)\.(location|pem)$/,
];
const ONLY_JAVA = /^\s*(sasl\.jaas\.config|ssl\.truststore\.|ssl\.keystore\.(type|key|certificate))/m;
const ASSIGNMENT = /^\s*([\w.-]+)\s*=(.*)$/s;

export function readProperties(path: string): Property[] {
  const bytes = readBytes(path);
  if (encodingOf(bytes) !== 'utf-8' || isUtf8(bytes) || bytes.includes(0))
    return parseProperties(readText(path));
  // A line that is not UTF-8 is ISO 8859-1, which is Java's own encoding for these files.
  const text = bytes.toString('latin1').replace(/.+/g, (line) => {
    const lineBytes = Buffer.from(line, 'latin1');
    return isUtf8(lineBytes) ? lineBytes.toString() : line;
  });
  return parseProperties(text.replace(/^\ufeff/, ''));
}

/**
 * Keeps the file's order. If it mixes Java's keys and librdkafka's, each is read by the rules of its own
 * client.
 */
export function parseProperties(text: string): Property[] {
  const lines = text.split(/\r\n?|\n/);
  const assignments = lines.map((line) => ASSIGNMENT.exec(line));
  const isLibrdkafkas = (key = ''): boolean => ONLY_LIBRDKAFKA.some((pattern) => pattern.test(key));
  const isAllLiteral = !ONLY_JAVA.test(text) && assignments.some((match) => isLibrdkafkas(match?.[1]));

  const literal: Property[] = [];
  for (const [i, match] of assignments.entries()) {
    if (!match || !(isAllLiteral || isLibrdkafkas(match[1]))) continue;
    literal.push({ key: match[1], value: match[2].trim(), line: i + 1, isLiteral: true });
    lines[i] = '';
  }
  return [...literal, ...parseAsJava(lines.join('\n'))].sort((a, b) => a.line - b.line);
}

function parseAsJava(text: string): Property[] {
  const pairs = parseLines(text, true).filter(({ type }) => type === 'PAIR') as Required<Pair>[];
  return pairs.map(({ key, value, range }) => ({
    key: key.trim(),
    // Kafka's client trims every value, passwords too.
    value: value.trim(),
    line: text.slice(0, range[0]).split('\n').length,
    isLiteral: false,
  }));
}
