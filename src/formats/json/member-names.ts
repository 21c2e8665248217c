import { getOrAdd } from '../../base/collections';
import type { JsonMember } from './description';

/** The key of a name that is not declared, and that no writer has asked about. */
export const OTHER_NAME = -1;

/**
 * Sorts the names in an object by number. A declared member's position in its struct is its slot, which is also the
 * key of its exact name. All other spellings of a name, which differ in letter case, share one further key.
 */
export class MemberNames {
  private readonly exactKeys = new Map<string, number>();
  private readonly anyCaseKeys = new Map<string, number>();
  /** For each key, the slot that a member of that name gives a value to, or -1. */
  private readonly slots: number[];

  /** With `matchesAnyCase`, a name in another case stands in for a member that is missing. */
  constructor(members: readonly JsonMember[], matchesAnyCase = false) {
    this.slots = members.map((_, slot) => slot);
    for (const [slot, { name }] of members.entries()) {
      this.exactKeys.set(name, slot);
      const isFirstSpelling = !this.anyCaseKeys.has(name.toLowerCase());
      this.slots[this.anyCaseKeyOf(name)] = matchesAnyCase && isFirstSpelling ? slot : -1;
    }
  }

  /** Gives the name a key if it has none, which must happen before any record is read. */
  anyCaseKeyOf(name: string): number {
    return getOrAdd(this.anyCaseKeys, name.toLowerCase(), () => this.slots.push(-1) - 1);
  }

  keyOf(name: string): number {
    return this.exactKeys.get(name) ?? this.anyCaseKeys.get(name.toLowerCase()) ?? OTHER_NAME;
  }

  slotOf(key: number): number {
    return key === OTHER_NAME ? -1 : this.slots[key];
  }
}
