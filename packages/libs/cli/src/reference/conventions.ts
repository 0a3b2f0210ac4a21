import type { Entry } from "../outline.ts";

// The least of docs/conventions.md, for those who have installed one command and have no manual.
export const INPUT_AND_OUTPUT = [
  "Formats and compression (gzip, BGZF, zstd) are found by content. An input named - is standard input.",
  "Data go to standard output, and messages to standard error. A file appears only when the whole command has " +
    "succeeded. Tables are tab-separated, with one header line and NA for a missing value. Positions count from 1, " +
    "and a1 is the counted allele.",
];

export const EXIT_STATUSES: readonly Entry[] = [
  { term: "0", text: "success" },
  { term: "1", text: "bad data or failed I/O; the message names the file, the line and the cause" },
  { term: "2", text: "bad usage" },
  { term: "141", text: "the reader of the output left early, as head does" },
];
