/** The same seed gives the same numbers, on any machine. */
export class Random {
  constructor(private state: number) {}

  /** From 0 up to 1. */
  next() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }

  /** Both ends are possible. */
  int(low: number, high: number) {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability = 0.5) {
    return this.next() < probability;
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.int(0, choices.length - 1)];
  }

  shuffled<T>(items: readonly T[]) {
    const keyed = items.map((item) => ({ item, key: this.next() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  bytes(length: number) {
    return Buffer.from(Array.from({ length }, () => this.int(0, 255)));
  }

  /** Signed, and of any width up to `bits`, so that small and huge ones are equally likely. */
  bigint(bits: number) {
    const wide = BigInt(`0x${this.bytes(Math.ceil(bits / 8)).toString('hex')}`);
    return BigInt.asIntN(this.int(1, bits), wide);
  }
}

export const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));
