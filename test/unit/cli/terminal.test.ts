import { stripVTControlCharacters } from 'node:util';
import { shorten, table } from '../../../src/cli/terminal';

test('columns line up by their width on a terminal', () => {
  const rows = ['city', '東京都', 'e\u0301', '😀'].map((cell) => [cell, '|']);
  const lines = stripVTControlCharacters(table(rows)).split('\n');
  expect(lines).toEqual(['city    |', '東京都  |', 'e\u0301       |', '😀      |']);
});

test.each([
  ['abcde', 'abcde'],
  ['abcdef', 'abcd…'],
  ['a東京都', 'a東…'],
  ['abc🇫🇷🇫🇷', 'abc…'],
])('%s in five columns is %s', (text, shortened) => expect(shorten(text, 5)).toBe(shortened));
