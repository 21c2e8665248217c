// Extracting, replacing and splitting with a regular expression.
import { failData, quote } from '../../../base/errors';
import { checkLength } from '../limits';
import { countBefore, offsetAfter } from '../strings';
import type { Matches, StepCount } from './engine';
import { Regex } from './regex';

function groupText(regex: Regex, matches: Matches, index: number): string {
  if (index >= 0 && index <= regex.groupCount) return matches.group(index) ?? '';
  return failData(
    'INVALID_PARAMETER_VALUE',
    `the pattern has no group ${index}; its groups are 0 to ${regex.groupCount}`,
  );
}

export function extract(text: string, regex: Regex, group = 1): string {
  const matches = regex.matchesIn(text);
  return matches.find() ? groupText(regex, matches, group) : '';
}

export function extractAll(text: string, regex: Regex, group = 1): string[] {
  const found: string[] = [];
  let length = 0;
  for (const matches = regex.matchesIn(text); matches.find();) {
    const part = groupText(regex, matches, group);
    found.push(part);
    // Groups in a look-around can overlap, and so add up to far more than the text.
    if ((length += part.length) > text.length) checkLength(length);
  }
  return found;
}

export function firstPosition(text: string, regex: Regex): number {
  const matches = regex.matchesIn(text);
  return matches.find() ? countBefore(text, matches.start()) + 1 : 0;
}

/** A parsed replacement: literal text, and the numbers of the groups to insert. */
type Replacement = readonly (string | number)[];

function parseReplacement(template: string, { groupCount, groupNames }: Regex): Replacement {
  const invalid = (problem: string): never =>
    failData('INVALID_REGEXP_REPLACE', `in the replacement ${quote(template)}, ${problem}`);
  return [...template.matchAll(/\\(.)|\$\{(\w+)\}|\$(\d+)|([^\\$]+)|./gsu)].flatMap(
    ([written, escaped, name, digits, literal]): Replacement => {
      if (escaped ?? literal) return [escaped ?? literal];
      if (name) return [groupNames.get(name) ?? invalid(`no group is named ${name}`)];
      if (!digits) invalid(`a ${written} that stands for itself needs a backslash before it`);
      // The group's number is the longest run of digits that names an existing group.
      let used = 1;
      while (used < digits.length && Number(digits.slice(0, used + 1)) <= groupCount) used++;
      const group = Number(digits.slice(0, used));
      return group <= groupCount ? [group, digits.slice(used)] : invalid(`there is no group ${group}`);
    },
  );
}

/** Makes a function that replaces every match from `position` on. It caches the last parsed template. */
export function replacer(): (text: string, regex: Regex, template: string, position?: number) => string {
  let last: { regex: Regex; template: string; parts: Replacement } | undefined;
  return (whole, regex, template, position = 1) => {
    const skipped = position === 1 ? 0 : offsetAfter(whole, position - 1);
    if (position > 1 && skipped >= whole.length) return whole;
    const text = whole.slice(skipped);
    let result = whole.slice(0, skipped);
    let copied = 0;
    for (const matches = regex.matchesIn(text); matches.find(); copied = matches.end()) {
      if (last?.regex !== regex || last.template !== template)
        last = { regex, template, parts: parseReplacement(template, regex) };
      result += text.slice(copied, matches.start());
      for (const part of last.parts) {
        result += typeof part === 'string' ? part : (matches.group(part) ?? '');
        checkLength(result.length);
      }
    }
    return result + text.slice(copied);
  };
}

/** With a positive `limit`, the last part holds all that remains. */
export type Splitter = (text: string, limit: number, count?: StepCount) => string[];

/** A pattern with only literal characters and escaped punctuation, which needs no regex engine. */
const LITERAL = /^(?:[^\\^$.|?*+()[{]|\\[ -/:-@[-`{-~]){1,100}$/;

export function splitter(pattern: string): Splitter {
  if (pattern === '') return (text, limit) => (text === '' ? [''] : limited([...text], '', limit));
  if (LITERAL.test(pattern)) {
    const delimiter = pattern.replace(/\\(.)/g, '$1');
    return (text, limit) => limited(text.split(delimiter), delimiter, limit);
  }
  const regex = new Regex(pattern);
  return (text, limit, count) => {
    const parts: string[] = [];
    let start = 0;
    for (const matches = regex.matchesIn(text, count); parts.length + 1 !== limit && matches.find();) {
      // An empty match at the very start makes no part.
      if (matches.end() > 0) parts.push(text.slice(start, matches.start()));
      start = matches.end();
    }
    parts.push(text.slice(start));
    return parts;
  };
}

function limited(parts: string[], delimiter: string, limit: number): string[] {
  if (limit > 0 && parts.length > limit) parts.push(parts.splice(limit - 1).join(delimiter));
  return parts;
}
