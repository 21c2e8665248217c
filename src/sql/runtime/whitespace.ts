/** Removes spaces and control characters from both ends, as Spark does before a cast. */
export function trimBlanks(text: string): string {
  return trimmed(text, 0x7f);
}

/** Before a decimal or a double, Spark leaves the trimming to Java, which keeps DEL. */
export function trimAsJava(text: string): string {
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
