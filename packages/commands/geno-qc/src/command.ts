import { defineCommand, GENOTYPES_OPERAND } from "@ldpipe/cli";

export const command = defineCommand({
  name: "geno-qc",
  summary: "Filter variants and samples, or report on their quality",
  operands: [GENOTYPES_OPERAND],
  options: {},
  examples: [],
  run: () => Promise.reject(new Error("not implemented")),
});
