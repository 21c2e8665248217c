import rows from './blocks.json';

export interface Block {
  readonly first: number;
  readonly last: number;
  /** In upper case. The first is the name of Java's constant. */
  readonly names: readonly string[];
}

export const BLOCKS: readonly Block[] = rows.map((row) => {
  const [first, last, ...names] = row.split(';');
  return { first: parseInt(first, 16), last: parseInt(last, 16), names };
});

/** A name may be written in any letter case, and without its spaces. */
export function blockNamed(written: string): Block | undefined {
  return BY_NAME.get(written.toUpperCase());
}

const BY_NAME = new Map(
  BLOCKS.flatMap((block) =>
    block.names.flatMap((name) => [[name, block] as const, [name.replaceAll(' ', ''), block] as const]),
  ),
);
