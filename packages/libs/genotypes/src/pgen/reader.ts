import type { GenotypeOptions } from "@ldpipe/genome";
import type { Input, Job } from "@ldpipe/io";
import type { GenotypeFile } from "../file.ts";
import type { GenotypeNeeds } from "../source.ts";

export const openPgen: (
  job: Job,
  input: Input,
  options: GenotypeOptions,
  needs: GenotypeNeeds,
) => Promise<GenotypeFile> = () => Promise.reject(new Error("not implemented"));
