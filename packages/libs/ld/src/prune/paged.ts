import { describeVariant } from "@ldpipe/genome";
import type { GenotypeSource } from "@ldpipe/genotypes";
import { DataError, type Report } from "@ldpipe/io";
import { packRows, PAGE_VARIANTS, PassRunner, type PairResult, type Row } from "@ldpipe/kernels";
import type { LdVariant } from "@ldpipe/ld-store";
import { Budget } from "../engine/budget.ts";
import { pairOutput, passSettings, type LdOptions } from "../engine/options.ts";
import { Pages } from "../engine/pages.ts";
import { Spans } from "../engine/spans.ts";
import type { Verdicts } from "./greedy.ts";
import { linkThreshold } from "./links.ts";

/** A longer step prepares the kept variants less often, but computes more pairs of variants that are then dropped. */
const STEP_VARIANTS = 2 * PAGE_VARIANTS;

/**
 * `pruneInOrder` straight from genotypes. Each step of variants is compared with itself and with the variants kept before
 * it, so that most pairs of the window are never computed. Each step needs the last one's verdicts, hence one thread.
 */
export class PagedPruner {
  private readonly spans: Spans<LdVariant>;
  private readonly pages: Pages;
  private readonly runner: PassRunner;
  private readonly budget: Budget;
  /** The kept variants whose windows may reach further, numbered from the start of the input. */
  private kept: number[] = [];

  constructor(
    private readonly source: GenotypeSource,
    report: Report,
    options: LdOptions,
    r2: number,
  ) {
    const samples = source.header.samples.length;
    if (samples === 0) throw new DataError("LD needs genotypes, but there are no samples", { file: source.name });
    const settings = passSettings(samples, options, pairOutput(linkThreshold(r2)));
    this.spans = new Spans(source.name, report, options);
    this.pages = new Pages(settings, false);
    this.runner = new PassRunner(settings);
    this.budget = new Budget(settings, 1, options.memory);
  }

  async *verdicts(): AsyncGenerator<Verdicts> {
    const { spans, pages } = this;
    for await (const batch of this.source.batches()) {
      for (let at = 0; at < batch.variants.length;) {
        const variants = pages.add(batch, at);
        at += variants.length;
        for (const variant of variants) spans.add(variant);
        if (spans.count % STEP_VARIANTS === 0) yield this.judgeStep(spans.count - STEP_VARIANTS);
      }
    }
    pages.finishPage();
    spans.finish();
    const rest = spans.count % STEP_VARIANTS;
    if (rest > 0) yield this.judgeStep(spans.count - rest);
  }

  private judgeStep(first: number): Verdicts {
    const { origin, count, ends } = this.spans;
    const variants = this.spans.variants.slice(first - origin);
    if (!this.budget.holds(count - origin))
      throw this.budget.refusal(count - origin, ` at ${describeVariant(variants[0]!)}`);
    const own = variants.flatMap(({ varies }, at) => (varies ? first + at : []));
    const rows = [...this.kept, ...own]
      .map((variant): Row => ({ variant, from: Math.max(first, variant + 1), to: ends[variant - origin] ?? count }))
      .filter(({ from, to }) => from < to);
    const pairs = this.runner.run({ pages: this.pages.complete, rows: packRows(rows, origin) }) as PairResult;

    // Pairs are sorted by their first variant, whose fate is thus known when they come up.
    const isLinked = new Uint8Array(variants.length);
    const offset = first - origin;
    for (let pair = 0; pair < pairs.variants.length; pair++) {
      const row = pairs.variants[pair]! - offset;
      if (row < 0 || !isLinked[row]) isLinked[pairs.partners[pair]! - offset] = 1;
    }
    this.kept.push(...own.filter((variant) => !isLinked[variant - first]));
    this.forgetClosedRows();
    return { variants, isLinked };
  }

  private forgetClosedRows(): void {
    const { spans, pages } = this;
    this.kept = this.kept.filter((variant) => variant >= spans.closed);
    const done = pages.complete.splice(0, Math.floor((spans.closed - spans.origin) / PAGE_VARIANTS));
    spans.forget(spans.origin + done.length * PAGE_VARIANTS);
    pages.recycle(done);
  }
}
