import { chromKey, type Site } from "@ldpipe/genome";
import { counted } from "@ldpipe/io";
import type { Say } from "../finding.ts";
import type { Census, Span } from "../read/census.ts";
import type { StudyFile } from "../read/file.ts";

/** A file that has been read, with the way to tell of it. */
export interface Subject {
  readonly file: StudyFile;
  readonly census: Census;
  readonly say: Say;
}

export function chromsOf({ file, census }: Subject): string[] {
  return file.contents.chroms ?? Array.from(census.spans.values(), ({ name }) => name);
}

/** What the other files are compared with: one file, or several of one kind that hold a chromosome each. */
export class Reference {
  readonly parts: Subject[] = [];
  /** Its variants that the others asked for. */
  found: Site[] = [];
  private readonly owners = new Map<string, Subject>();

  add(part: Subject): void {
    this.parts.push(part);
    this.found = this.found.concat(part.census.found);
    for (const key of part.census.spans.keys()) this.owners.set(key, part);
  }

  get files(): StudyFile[] {
    return this.parts.map(({ file }) => file);
  }

  get name(): string {
    const { name } = this.parts[0]!.file;
    return this.parts.length === 1 ? name : `${name} and ${counted(this.parts.length - 1, "other file")}`;
  }

  get isPartial(): boolean {
    return this.parts.some(({ file }) => file.isPartial);
  }

  get count(): number {
    return this.parts.reduce((sum, { census }) => sum + census.count, 0);
  }

  get chroms(): string[] {
    return this.parts.flatMap(chromsOf);
  }

  spanOf(chrom: string): Span | undefined {
    return this.owners.get(chromKey(chrom))?.census.spans.get(chromKey(chrom));
  }

  /** The position up to which all its variants on a chromosome were seen. */
  reach(chrom: string): number {
    const owner = this.owners.get(chromKey(chrom));
    return !owner ? 0 : owner.file.isPartial ? owner.census.reach(chromKey(chrom)) : Infinity;
  }
}
