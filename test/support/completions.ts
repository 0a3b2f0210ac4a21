/** What has been typed up to a Tab, and all that a shell should then offer. FILES are in the folder. */
export const FILES = ["study.bed", "study.bim"];
export const COMPLETIONS = [
  ["ld-score --wi", ["--window", "--window-cm", "--window-kb"]],
  ["ld-score x --format ", ["ndjson", "tsv"]],
  ["ld-compute --dtype=int", ["int16", "int8"]],
  ["ld-score --window-kb ", []],
  ["ld-score --extract stu", FILES],
  ["ld-score -o stu", FILES],
  ["ld-score --no-correction stu", FILES],
  ["ld-zarr va", ["validate", "variants"]],
  ["ld-zarr eigen ld.zarr --to", ["--tolerance", "--top"]],
  ["ld-zarr info --to", []],
  ["ld-zarr convert --codec ", ["blosc", "gzip", "none", "zstd"]],
  ["ld-zarr read stu", FILES],
];
