export const GENERATED = '<!-- Made by `npm run generate`. Change the definitions, not this page. -->';

export function code(text: string) {
  const fence = text.includes('`') ? '`` ' : '`';
  return text === '' ? '(empty)' : fence + text.replaceAll('\n', '\\n') + [...fence].reverse().join('');
}

export function table(heading: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [heading, heading.map(() => '---'), ...rows].map(line).join('\n');
}
