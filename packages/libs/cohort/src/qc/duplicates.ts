import { chromKey, hasId, type Variant } from "@ldpipe/genome";

export const DUPLICATE_MODES = ["keep-first", "drop-all"] as const;
export const DUPLICATE_KEYS = ["variant", "position", "id"] as const;

export interface DuplicateOptions {
  readonly duplicates?: (typeof DUPLICATE_MODES)[number];
  readonly duplicatesBy?: (typeof DUPLICATE_KEYS)[number];
}

/** What makes two variants duplicates. It is undefined for one that lacks the ID or the position. */
export function duplicateKey(by: DuplicateOptions["duplicatesBy"]): (variant: Variant) => string | undefined {
  if (by === "id") return (variant) => (hasId(variant) ? variant.id : undefined);
  let [name, key] = ["", ""];
  return ({ chrom, pos, a1, a2 }) => {
    if (pos === 0) return undefined;
    if (chrom !== name) [name, key] = [chrom, chromKey(chrom)];
    if (by === "position") return `${key}\t${pos}`;
    const alleles = [a1.toUpperCase(), a2.toUpperCase()];
    // A swap turns an insertion into a deletion, which is another variant.
    if (a1.length === a2.length) alleles.sort();
    return `${key}\t${pos}\t${alleles.join("\t")}`;
  };
}

const WORDS = 3;
const MULTIPLIERS = [0x85ebca6b, 0xc2b2ae35, 0x9e3779b1];
const FULLEST = 0.75;

/**
 * A set of texts, held as hashes of 95 bits, since a Set of strings stops at 2²⁴ and takes five times the memory. Among
 * a billion keys, the chance that any two share a hash is 1e-11.
 */
export class KeySet {
  /** An open hash table. The first word of a slot in use is odd. */
  private slots = new Int32Array(WORDS << 10);
  private size = 0;
  private readonly hash = new Int32Array(WORDS);

  has(key: string): boolean {
    return this.slots[this.slotOf(this.hashOf(key), 0)] !== 0;
  }

  /** False if the key was there already. */
  add(key: string): boolean {
    const slot = this.slotOf(this.hashOf(key), 0);
    if (this.slots[slot] !== 0) return false;
    this.slots.set(this.hash, slot);
    if (++this.size * WORDS > this.slots.length * FULLEST) this.grow();
    return true;
  }

  private hashOf(key: string): Int32Array {
    for (let word = 0; word < WORDS; word++) {
      const multiplier = MULTIPLIERS[word]!;
      let state = multiplier + key.length;
      // One round after the last character mixes it in as well as the others.
      for (let at = 0; at <= key.length; at++) {
        state = Math.imul(state ^ (at < key.length ? key.charCodeAt(at) : 0), multiplier);
        state ^= state >>> 15;
      }
      this.hash[word] = word === 0 ? state | 1 : state;
    }
    return this.hash;
  }

  /** Where the hash that starts at `words[start]` is, or else belongs. */
  private slotOf(words: Int32Array, start: number): number {
    const { slots } = this;
    let slot = WORDS * (words[start + 1]! & (slots.length / WORDS - 1));
    for (; slots[slot] !== 0; slot = (slot + WORDS) % slots.length) {
      if (
        slots[slot] === words[start] &&
        slots[slot + 1] === words[start + 1] &&
        slots[slot + 2] === words[start + 2]
      ) {
        break;
      }
    }
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let start = 0; start < old.length; start += WORDS) {
      if (old[start] !== 0) this.slots.set(old.subarray(start, start + WORDS), this.slotOf(old, start));
    }
  }
}
