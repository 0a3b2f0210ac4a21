import { measure, shell } from "../measure.ts";
import { speedUp, type Result, type Settings } from "../results.ts";
import { workload } from "../workloads.ts";

/** A BGZF VCF of workload A to .bed. */
export function* convert({ runs, plink2 = "plink2" }: Settings): Generator<Result> {
  shell(`plink2 --bfile ${workload("A")} --export vcf bgz id-paste=iid --out A`);
  for (const threads of [1, 2]) {
    const costs = measure(
      {
        ours: `vcf2bed A.vcf.gz --threads ${threads} -o ours`,
        peer: `${plink2} --vcf A.vcf.gz --make-bed --threads ${threads} --memory 4000 --out peer`,
      },
      runs,
    );
    shell("cmp ours.bed peer.bed");
    yield speedUp(
      `BGZF VCF of A to .bed, ${threads === 1 ? "one thread" : "two threads"}`,
      costs.ours,
      "PLINK 2",
      costs.peer,
      1.5,
    );
  }
}
