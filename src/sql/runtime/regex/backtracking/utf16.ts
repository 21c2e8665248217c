export const widthOf = (code: number): number => (code > 0xffff ? 2 : 1);

export function splitsPair(text: string, at: number): boolean {
  return at > 0 && at < text.length && (text.charCodeAt(at) & 0xfc00) === 0xdc00;
}

/** Where the character before `at` starts. */
export function previousStart(text: string, at: number): number {
  return splitsPair(text, at - 1) ? at - 2 : at - 1;
}
