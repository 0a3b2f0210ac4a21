import { chromKey, hasId, hasPlace } from "@ldpipe/genome";
import { formatNumber, type Column } from "@ldpipe/io";
import { formatLogP } from "@ldpipe/stats";
import type { Association } from "../association.ts";
import { GWAS_CATALOG_CHROMS } from "../dialects/dialects.ts";

/** The table that another program reads. */
export interface ExportFormat {
  readonly columns: readonly Column<Association>[];
  readonly needsN: boolean;
  /** The reason why a row cannot be written, if there is one. */
  unwritable(row: Association): string | undefined;
}

const SSF_MISSING = "#NA";
const SSF_NUMBERS = new Map([...GWAS_CATALOG_CHROMS].map(([number, name]) => [name, number]));

const text = (name: string, key: "id" | "a1" | "a2"): Column<Association> => ({ name, value: (row) => row[key] });
const number = (name: string, key: "af" | "beta" | "se" | "z"): Column<Association> => ({
  name,
  value: (row) => row[key],
});
const pValue = (name: string): Column<Association> => ({ name, value: (row) => formatLogP(row.logP) });
const BY_ID = [text("SNP", "id"), text("A1", "a1"), text("A2", "a2")];
const N: Column<Association> = { name: "N", value: (row) => row.n, exact: true };

function lacksIdOrN(row: Association): string | undefined {
  if (!hasId(row)) return "no_id";
  if (row.a2 === "") return "no_other_allele";
  return Number.isNaN(row.n) ? "no_n" : undefined;
}

function lacksBeta(row: Association): string | undefined {
  return Number.isNaN(row.beta + row.se) ? "no_beta_or_se" : undefined;
}

function ssfChrom({ chrom }: Association): string {
  const key = chromKey(chrom);
  return SSF_NUMBERS.get(key) ?? key;
}

export const EXPORT_FORMATS = {
  ldsc: { columns: [...BY_ID, N, number("Z", "z")], needsN: true, unwritable: lacksIdOrN },
  cojo: {
    columns: [...BY_ID, number("freq", "af"), number("b", "beta"), number("se", "se"), pValue("p"), N],
    needsN: true,
    unwritable: (row) => lacksIdOrN(row) ?? lacksBeta(row) ?? (Number.isNaN(row.af) ? "no_af" : undefined),
  },
  "gwas-ssf": {
    columns: [
      { name: "chromosome", value: ssfChrom },
      { name: "base_pair_location", value: (row) => row.pos, exact: true },
      text("effect_allele", "a1"),
      text("other_allele", "a2"),
      number("beta", "beta"),
      number("standard_error", "se"),
      { name: "effect_allele_frequency", value: ({ af }) => (Number.isNaN(af) ? SSF_MISSING : formatNumber(af)) },
      pValue("p_value"),
      { name: "rsid", value: ({ id }) => (/^rs\d+$/.test(id) ? id : SSF_MISSING) },
      { name: "n", value: ({ n }) => (Number.isNaN(n) ? SSF_MISSING : Math.round(n)), exact: true },
    ],
    needsN: false,
    unwritable(row) {
      if (!hasPlace(row)) return "no_position";
      if (!/^([1-9]|1\d|2[0-3]|[XY]|MT)$/.test(chromKey(row.chrom))) return "other_chromosome";
      return row.a2 === "" ? "no_other_allele" : lacksBeta(row);
    },
  },
} satisfies Record<string, ExportFormat>;
