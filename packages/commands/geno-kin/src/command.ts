import { defineCommand, GENOTYPES_OPERAND } from "@ldpipe/cli";

export const command = defineCommand({
  name: "geno-kin",
  summary: "Estimate kinship between samples",
  operands: [GENOTYPES_OPERAND],
  options: {},
  examples: [],
  run: () => Promise.reject(new Error("not implemented")),
});
