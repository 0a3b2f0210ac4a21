import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FOLDER, measure, shell } from "../measure.ts";
import { speedUp, type Result, type Settings } from "../results.ts";

const FILE_BYTES = 1e9;
/** Within one and a half times the peer's time. */
const TARGET = 0.67;
const PLINK = "plink2 --silent --memory 4000";

interface Format {
  readonly title: string;
  readonly file: string;
  /** Writes `piece.bgen` or `piece.bcf`. */
  readonly piece: string;
  /** PLINK's flags for the file, and those that make it read dosages. */
  readonly peer: string;
  readonly ours: string;
}

const bgen = (title: string, format: string): Format => ({
  title,
  file: "big.bgen",
  piece: `${PLINK} --pfile imputed --export ${format} --out piece; cp piece.sample big.sample`,
  peer: "--bgen big.bgen ref-last --sample big.sample",
  ours: "--bgen-ref last",
});

const FORMATS: readonly Format[] = [
  bgen("BGEN 1.2 (zlib, 8 bits)", "bgen-1.2 bits=8"),
  bgen("BGEN 1.3 (zstd, 16 bits)", "bgen-1.3"),
  {
    title: "BCF of GT and DS",
    file: "big.bcf",
    piece: `${PLINK} --pfile imputed --export bcf vcf-dosage=DS-force --out piece`,
    peer: "--bcf big.bcf dosage=DS",
    ours: "--hard-call-threshold 0.1",
  },
  {
    title: "BCF of GT",
    file: "big.bcf",
    piece: `${PLINK} --dummy 20000 2000 0.01 acgt phase-freq=1 --seed 1 --export bcf --out piece`,
    peer: "--bcf big.bcf",
    ours: "",
  },
];

/** Simulating a gigabyte would take longer than reading it, so a piece's variants are repeated. */
function repeatPiece(file: string): void {
  const piece = file.replace("big", "piece");
  const copies = Math.ceil(FILE_BYTES / statSync(join(FOLDER, piece)).size);
  if (file.endsWith(".bcf")) {
    // bcftools starts a new block after the header, which joining blocks needs.
    shell(`bcftools view -Ob -o whole.bcf ${piece}`);
    const times = Math.ceil(FILE_BYTES / statSync(join(FOLDER, "whole.bcf")).size);
    shell(`bcftools concat --naive-force -o ${file} ${"whole.bcf ".repeat(times)}`);
    return;
  }
  const bytes = readFileSync(join(FOLDER, piece));
  bytes.writeUInt32LE(copies * bytes.readUInt32LE(8), 8);
  writeFileSync(join(FOLDER, file), bytes);
  for (let copy = 1; copy < copies; copy++)
    appendFileSync(join(FOLDER, file), bytes.subarray(4 + bytes.readUInt32LE()));
}

/** A gigabyte of BGEN or BCF, of 20,000 samples, to .bed. */
export function* formats({ runs }: Settings): Generator<Result> {
  shell(`${PLINK} --dummy 20000 500 0.01 acgt dosage-freq=0.5 --seed 1 --out imputed`);
  for (const { title, file, piece, peer, ours } of FORMATS) {
    shell(piece);
    repeatPiece(file);
    for (const threads of [1, 2]) {
      const costs = measure(
        {
          ours: `vcf2bed ${file} ${ours} --threads ${threads} -o ours`,
          peer: `${PLINK} ${peer} --make-bed --threads ${threads} --out peer`,
        },
        runs,
      );
      shell("cmp ours.bed peer.bed; rm ours.bed peer.bed");
      const work = `1 GB of ${title} to .bed, ${threads === 1 ? "one thread" : "two threads"}`;
      yield speedUp(work, costs.ours, "PLINK 2", costs.peer, TARGET);
    }
    shell(`rm ${file}`);
  }
}
