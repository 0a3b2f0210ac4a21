import { addVariantCells } from "@ldpipe/genome";
import { formatNumber, LineBuffer, type TableFormat } from "@ldpipe/io";
import type { Labels } from "@ldpipe/kernels";
import type { LdVariant } from "../source.ts";

export type VariantField = "chrom" | "pos" | "id" | "a1" | "a2" | "af";

/** Neighbouring cells of one variant, each with the fixed text before it. */
export type LabelSet = readonly { readonly before: string; readonly field: VariantField }[];

export const MISSING_CELL = { tsv: "NA", ndjson: "null" } as const;

/** The label of the usual table, which is written without making a string. */
const USUAL_SET = "chrom\tpos\tid\ta1\ta2";

/** Writes each variant's cells once, however many pairs it is in. */
export class LabelWriter {
  private readonly text = new LineBuffer();
  private readonly usualSet: LabelSet | undefined;

  constructor(
    private readonly sets: readonly LabelSet[],
    private readonly format: TableFormat,
  ) {
    const isUsual = (set: LabelSet): boolean => set.map(({ before, field }) => before + field).join("") === USUAL_SET;
    this.usualSet = sets.find(isUsual);
  }

  /** Labels the variants whose `used` is not 0. The labels last until the next call. */
  label(variants: readonly LdVariant[], used: Uint8Array): Labels {
    const { text, sets, usualSet } = this;
    const pieces = new Uint32Array(2 * sets.length * variants.length);
    let longest = 0;
    sets.forEach((set, number) => {
      variants.forEach((variant, at) => {
        if (!used[at]) return;
        const start = text.length;
        if (set === usualSet) addVariantCells(text, variant);
        else text.verbatim(this.labelOf(set, variant));
        const piece = 2 * (number * variants.length + at);
        pieces[piece] = start;
        pieces[piece + 1] = text.length - start;
        longest = Math.max(longest, text.length - start);
      });
    });
    return { variants: variants.length, text: text.take(), pieces, longest };
  }

  private labelOf(set: LabelSet, variant: LdVariant): string {
    return set.reduce((label, { before, field }) => label + before + this.cellOf(variant[field], field), "");
  }

  private cellOf(value: string | number, field: VariantField): string {
    if (value === "" || Number.isNaN(value)) return MISSING_CELL[this.format];
    if (typeof value === "number") return field === "af" ? formatNumber(value) : String(value);
    return this.format === "ndjson" ? JSON.stringify(value) : value.replace(/[\t\r\n]/g, " ");
  }
}
