import { defineCommand, GENOTYPES_OPERAND } from "@ldpipe/cli";

export const command = defineCommand({
  name: "geno-pca",
  summary: "Compute the principal components of genotypes",
  operands: [GENOTYPES_OPERAND],
  options: {},
  examples: [],
  run: () => Promise.reject(new Error("not implemented")),
});
