import { createHash } from "node:crypto";
import type { Sample } from "./source.ts";

export type SampleId = Pick<Sample, "iid"> & Partial<Pick<Sample, "fid">>;

/** A sample of which only the name is known, as in a VCF. The name serves as its family too. */
export function unrelatedSample(name: string): Sample {
  return { fid: name, iid: name, father: "0", mother: "0", sex: "0", phenotype: "-9" };
}

/** The six fields of a .fam line. */
export function sampleFields({ fid, iid, father, mother, sex, phenotype }: Sample): string[] {
  return [fid, iid, father, mother, sex, phenotype];
}

export function sampleOf(fields: readonly string[]): Sample {
  const [fid = "", iid = "", father = "0", mother = "0", sex = "0", phenotype = "-9"] = fields;
  return { fid, iid, father, mother, sex, phenotype };
}

/** False where the family ID is absent, or only a stand-in: 0, or the individual's ID again. */
export function hasFamily({ fid, iid }: SampleId): boolean {
  return fid !== undefined && fid !== "0" && fid !== iid;
}

export function describeSample(sample: SampleId): string {
  return hasFamily(sample) ? `${sample.fid} ${sample.iid}` : sample.iid;
}

/** Lists the first few samples for a message. */
export function describeSamples(samples: readonly SampleId[]): string {
  const shown = samples.slice(0, 3).map(describeSample).join(", ");
  return samples.length > 3 ? `${shown} and ${samples.length - 3} more` : shown;
}

export function firstRepeated(names: Iterable<string>): string | undefined {
  const seen = new Set<string>();
  for (const name of names) if (seen.size === seen.add(name).size) return name;
  return undefined;
}

/** Identifies a set of samples, whatever their order or file format: the SHA-256 of their sorted IIDs, in hex. */
export function samplesHash(samples: readonly Pick<Sample, "iid">[]): string {
  const names = samples.map(({ iid }) => iid).sort();
  return createHash("sha256").update(names.join("\n")).digest("hex");
}

/** Finds samples by ID. The family must agree only where both sides name one. */
export class SampleIndex {
  private readonly byIid = new Map<string, number[]>();

  constructor(private readonly samples: readonly SampleId[]) {
    samples.forEach(({ iid }, at) => {
      const others = this.byIid.get(iid);
      if (others) others.push(at);
      else this.byIid.set(iid, [at]);
    });
  }

  /** The places of the samples that `id` may mean. */
  find(id: SampleId): readonly number[] {
    const named = this.byIid.get(id.iid) ?? [];
    if (named.length === 1 && this.samples[named[0]!]!.fid === id.fid) return named;
    const exact = named.filter((at) => this.samples[at]!.fid === id.fid);
    if (exact.length > 0) return exact;
    if (hasFamily(id)) return named.filter((at) => !hasFamily(this.samples[at]!));
    return named;
  }
}
