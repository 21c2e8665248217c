import { times, type Random } from './random';

const STRINGS = [
  '""',
  '"a"',
  '"b"',
  '"é東🙂"',
  '"\\u00e9\\ud83d\\ude42"',
  '"\\"\\\\\\/\\b\\n"',
  '"it\'s"',
  '"2024-02-29"',
  '"1.5"',
];

function randomNumber(random: Random) {
  const fraction = random.chance() ? `.${times(random.int(1, 12), () => random.int(0, 9)).join('')}` : '';
  const exponent = random.chance(0.2) ? random.pick(['e', 'E+', 'e-']) + random.int(0, 400) : '';
  return `${random.bigint(80)}${fraction}${exponent}`;
}

/** Valid JSON, with whitespace here and there. Names are often `a` or `b`, and may repeat. */
export function randomJson(random: Random, depth = 3): string {
  const space = () => random.pick(['', '', '', ' ', '\r\n\t']);
  const items = (name: () => string) =>
    times(random.int(0, 3), () => space() + name() + randomJson(random, depth - 1) + space()).join();
  switch (random.int(depth > 1 ? 2 : 0, depth > 0 ? 5 : 2)) {
    case 0:
      return random.pick(['null', 'true', 'false', '-0', '-0.0']);
    case 1:
      return random.pick(STRINGS);
    case 2:
      return randomNumber(random);
    case 3:
      return `[${items(() => '')}]`;
    default:
      return `{${items(() => `${random.pick(random.chance() ? ['"a"', '"b"'] : STRINGS)}${space()}:`)}}`;
  }
}

const SIGNIFICANT = Buffer.from('{}[]",:\\/*\'-+.0eEu \t\0');

/** Cuts the text off, or drops, adds or changes a byte. */
export function damaged(text: string, random: Random) {
  const bytes = Buffer.from(text);
  const at = random.int(0, bytes.length);
  if (random.chance(0.2)) return bytes.subarray(0, at);
  const added = random.pick([[], [random.pick([...SIGNIFICANT])], [random.int(0, 255)]]);
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + random.int(0, 1))]);
}
