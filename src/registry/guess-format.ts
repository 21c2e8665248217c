// Guesses the format of bytes that lack the expected framing, for the error message.
import { isUtf8 } from 'node:buffer';

export function guessFormat(value: Buffer): string | undefined {
  if (value.toString('latin1', 0, 4) === 'Obj\x01') return 'an Avro container file';
  if (isGlueFramed(value)) return "AWS Glue Schema Registry's framing, which is not supported";
  const text = isUtf8(value) ? value.toString() : '\0';
  const isText = !/[^\P{Cc}\t\r\n]/u.test(text);
  if (isText && /^\s*[[{"]/.test(text)) return 'JSON, which format: json reads';
  // Protobuf's first field is most often a string, whose tag is a line feed.
  if ((!isText || text[0] === '\n') && isProtobuf(value)) return 'Protobuf';
  if (!isText) return undefined;
  return /^\s*</.test(text) ? 'XML' : 'plain text, which format: text reads';
}

/** Glue writes the byte 3, a byte for its compression, which is 0 or 5, and a UUID of 16 bytes. */
function isGlueFramed(value: Buffer): boolean {
  return value.length >= 18 && value[0] === 3 && (value[1] === 0 || value[1] === 5);
}

/** Whether the bytes are a whole run of Protobuf's tagged fields. */
function isProtobuf(value: Buffer): boolean {
  let at = 0;
  const varint = (): number => {
    let number = 0;
    for (let scale = 1; at < value.length; scale *= 128) {
      number += (value[at] & 0x7f) * scale;
      if (value[at++] < 0x80) return number;
    }
    return (at = Infinity);
  };
  while (at < value.length) {
    const tag = varint();
    const wireType = tag % 8;
    if (tag < 8 || ![0, 1, 2, 5].includes(wireType)) return false;
    const number = wireType === 0 || wireType === 2 ? varint() : 0;
    at += { 1: 8, 2: number, 5: 4 }[wireType] ?? 0;
  }
  return at === value.length;
}
