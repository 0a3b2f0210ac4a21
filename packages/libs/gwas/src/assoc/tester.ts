import { VariantDecoder, type VariantValues } from "@ldpipe/kernels";
import { casesCalled, LinearScan, LogisticScan, logPOfT, logPOfZ, type FitFailure } from "@ldpipe/stats";
import { allelicTest } from "./allelic.ts";
import type { Group, Plan, Trait } from "./plan.ts";
import { allocateTests, storeTest, type Test } from "./results.ts";

/** The genotypes of a batch, without its variants' names. */
export interface Genotypes {
  readonly calls: Uint8Array;
  readonly dosages?: Uint16Array;
  readonly count: number;
}

type Store = (place: number, test: Test | FitFailure) => void;

/** Tests variants against every phenotype. No result depends on the variants before it, or so on the threads. */
export class Tester {
  private readonly groups: readonly GroupTester[];

  constructor(private readonly plan: Plan) {
    this.groups = plan.groups.map((group) => new GroupTester(plan, group));
  }

  test(genotypes: Genotypes): Float64Array {
    const { phenotypes } = this.plan;
    const tests = allocateTests(genotypes.count, phenotypes);
    // A group's matrix stays in the cache for the whole batch.
    for (const group of this.groups) {
      for (let at = 0; at < genotypes.count; at++) {
        group.test(genotypes, at, (place, test) => storeTest(tests, at * phenotypes + place, test));
      }
    }
    return tests;
  }
}

class GroupTester {
  private readonly decoder: VariantDecoder;
  private readonly linearPlaces: readonly number[];
  private readonly binary: readonly Exclude<Trait, { kind: "linear" }>[];
  private readonly linear: LinearScan | undefined;
  private readonly logistic: LogisticScan | undefined;

  constructor({ samples, coding }: Plan, { picks, basis, traits }: Group) {
    const linear = traits.filter((trait) => trait.kind === "linear");
    const residuals = linear.map(({ residual }) => residual);
    this.decoder = new VariantDecoder(samples, { picks, coding });
    this.linearPlaces = linear.map(({ place }) => place);
    this.binary = traits.filter((trait) => trait.kind !== "linear");
    if (linear.length > 0) this.linear = new LinearScan(basis, residuals);
    if (traits.some(({ kind }) => kind === "logistic")) this.logistic = new LogisticScan(basis);
  }

  test(genotypes: Genotypes, at: number, store: Store): void {
    const values = this.decoder.decode(genotypes, at);
    const { af, called: n } = values;
    this.linear?.fit(values).forEach((fit, outcome) => {
      const place = this.linearPlaces[outcome]!;
      if (typeof fit === "string") return store(place, fit);
      const { beta, se, degreesOfFreedom } = fit;
      const z = beta / se;
      store(place, { model: "linear", af, n, nCases: NaN, beta, se, z, logP: logPOfT(z, degreesOfFreedom) });
    });
    for (const trait of this.binary) store(trait.place, this.testBinary(values, trait));
  }

  private testBinary(values: VariantValues, trait: Exclude<Trait, { kind: "linear" }>): Test | FitFailure {
    const fit = trait.kind === "allelic" ? allelicTest(values, trait) : this.logistic!.fit(values, trait);
    if (typeof fit === "string") return fit;
    const { beta, se } = fit;
    const [model, z] = "method" in fit ? [fit.method, beta / se] : ["allelic" as const, fit.z];
    return {
      model,
      af: values.af,
      n: values.called,
      nCases: casesCalled(values, trait),
      beta,
      se,
      z,
      logP: logPOfZ(z),
    };
  }
}
