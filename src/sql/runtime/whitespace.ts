/** Removes spaces and control characters from both ends, as Spark does before a cast. */
export function trimWhitespace(text: string): string {
  return trimmed(text, 0x7f);
}

/** The same, but keeps DEL (0x7f), as Spark does before a cast to a decimal or a double. */
export function trimKeepingDel(text: string): string {
  return trimmed(text, 0);
}

function trimmed(text: string, alsoBlank: number): string {
  let start = 0;
  let end = text.length;
  while (start < end && isBlank(text.charCodeAt(start), alsoBlank)) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1), alsoBlank)) end--;
  return text.slice(start, end);
}

function isBlank(code: number, alsoBlank: number): boolean {
  return code <= 0x20 || code === alsoBlank;
}
