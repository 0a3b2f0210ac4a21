import { DataError, quote } from "@ldpipe/io";

/** A chromosome's name without its `chr`, `chr_` or `chr:` prefix. */
export function stripChromPrefix(name: string): string {
  return name.replace(/^chr[_:]?(?=.)/i, "");
}

/** Equal for two spellings of one chromosome: case, the prefix and leading zeros are ignored, and M is MT. */
export function chromKey(name: string): string {
  const key = stripChromPrefix(name)
    .replace(/^0+(?=\d)/, "")
    .toUpperCase();
  return key === "M" ? "MT" : key;
}

export function isSameChrom(earlier: string | undefined, chrom: string): boolean {
  return earlier === chrom || (earlier !== undefined && chromKey(earlier) === chromKey(chrom));
}

/** PLINK numbers the human X as 23, but in cattle or dogs 23 is an autosome. */
const ALIASES: Readonly<Record<string, string>> = { X: "23", "23": "X" };

/**
 * Matches the chromosomes of data, as they stream by, to those that a region or a list asks for. 23 and X stand for
 * each other only where neither side has both.
 */
export class ChromMatcher {
  private readonly wanted: ReadonlySet<string>;
  private readonly present: Set<string>;
  private readonly matches = new Map<string, string | undefined>();
  private aliasedKey: string | undefined;

  /** `present` names the data's chromosomes, as far as they are known in advance. */
  constructor(wanted: Iterable<string>, present: Iterable<string> = []) {
    this.wanted = new Set(Array.from(wanted, chromKey));
    this.present = new Set(Array.from(present, chromKey));
  }

  /** The key of the wanted chromosome that the data's `name` stands for, if any. */
  match(name: string): string | undefined {
    if (!this.matches.has(name)) this.matches.set(name, this.resolve(name));
    return this.matches.get(name);
  }

  private resolve(name: string): string | undefined {
    const key = chromKey(name);
    const alias = ALIASES[key];
    this.present.add(key);
    if (alias !== undefined && alias === this.aliasedKey) {
      throw new DataError(
        `chromosome ${alias} was taken for ${key}, but the data also have ${quote(name)}; ` +
          "list their chromosomes in ##contig lines, or rename one with --chrom-map",
      );
    }
    if (this.wanted.has(key)) return key;
    if (alias === undefined || !this.wanted.has(alias) || this.present.has(alias)) return undefined;
    this.aliasedKey = key;
    return alias;
  }
}

/** Lists the first few chromosome names for a message. */
export function describeChroms(names: Iterable<string>): string {
  const all = [...new Set(names)];
  const shown = all.slice(0, 5).join(", ");
  return all.length > 5 ? `${shown} and ${all.length - 5} more` : shown || "none";
}
