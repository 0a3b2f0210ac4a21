import {
  choice,
  genotypeOptions,
  grouped,
  number,
  required,
  text,
  toggle,
  windowOptions,
  type Operand,
} from "@ldpipe/cli";

export const STORES: Operand = {
  name: "STORE",
  describe: "a store, some of its subgroups, a zip or a URL; several are read as one",
  many: true,
};

const { region, extract, exclude, chromMap } = genotypeOptions;

export const variantOptions = grouped("Variants", { region, extract, exclude, chromMap });

export const narrowingOptions = grouped(
  "Window (all limits given must hold; with none, the input's own)",
  windowOptions,
);

/** For the subcommands that write a store. */
export const storeOptions = grouped("Store", {
  dtype: choice(["int8", "int16", "float32"], "the type of each r (default: the input's own; int16 for a table)"),
  level: number("N", "compression level of r; 1 is the quickest (default: the quickest that keeps the store small)", {
    min: 1,
    max: 9,
    whole: true,
  }),
  force: toggle("replace an existing store"),
});

/** For the subcommands that make a store from others. */
export const copyOptions = {
  output: { ...required(text("STORE", "the folder or .zip to make")), alias: "o", group: "Store" },
  ...storeOptions,
};

export const buildOption = text("NAME", "the genome build, such as GRCh38, which the new store records");

export function sampleSizeOption(describe: string): ReturnType<typeof number> {
  return number("N", describe, { min: 1, max: 2 ** 31 - 1, whole: true });
}
