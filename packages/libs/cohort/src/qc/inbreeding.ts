import type { Report } from "@ldpipe/io";
import type { VariantStats } from "./variant-stats.ts";

/** Mixed human populations reach about 0.15, and one generation of selfing gives 0.5. */
const INBRED_F = 0.3;
/** Below these, a few bad variants or chance could give such an F. */
const [ENOUGH_VARIANTS, ENOUGH_HETS] = [20, 100];

/** Compares the founders' heterozygous calls on all autosomes with the number that equilibrium would give. */
export class InbreedingCheck {
  private variants = 0;
  private observed = 0;
  private expected = 0;

  add({ inheritance, diploids }: VariantStats): void {
    if (inheritance !== "autosome") return;
    const { homA1, het, homA2 } = diploids!;
    const pairs = (2 * homA1 + het) * (2 * homA2 + het);
    if (pairs === 0) return;
    this.variants++;
    this.observed += het;
    this.expected += pairs / (2 * (homA1 + het + homA2) - 1);
  }

  settle(report: Report): void {
    const f = 1 - this.observed / this.expected;
    if (this.variants < ENOUGH_VARIANTS || this.expected < ENOUGH_HETS || f < INBRED_F) return;
    report.warn(
      `the samples look inbred (F = ${f.toFixed(2)}), so sound variants fail the Hardy-Weinberg test, and X does not ` +
        "show sex; filter with --max-het-rate, or add --hwe-keep-fewhet to --hwe",
    );
  }
}
