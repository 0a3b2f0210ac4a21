import type { GenotypeOptions } from "@ldpipe/genome";
import { lineBlocks, LineScanner, type Input, type Job } from "@ldpipe/io";
import { NEWLINE } from "../fields.ts";
import type { FileBatch, GenotypeFile, ReadRequest } from "../file.ts";
import type { GenotypeNeeds } from "../source.ts";
import { readVcfHeader } from "./header.ts";
import { VcfRecords } from "./records.ts";
import { seekRegion, type IndexedFormat } from "./seek.ts";

const INDEXED_VCF: IndexedFormat = {
  indexer: "tabix -f",
  placeOf(head) {
    const [chrom, pos] = head.toString("utf8").split("\t", 2);
    return [chrom, Number(pos)];
  },
};

export async function openVcf(
  job: Job,
  input: Input,
  options: GenotypeOptions,
  needs: GenotypeNeeds,
): Promise<GenotypeFile> {
  const lines = new LineScanner(input);
  const header = await readVcfHeader(lines, needs);

  async function* read(request: ReadRequest): AsyncGenerator<FileBatch> {
    const records = new VcfRecords({ ...request, file: input.name, header, options, report: job.report });
    const seek = await seekRegion(job, input, request.filter, INDEXED_VCF);
    records.line = seek?.input ? undefined : lines.line;
    records.continues = seek?.continues;
    for await (const block of seek?.input ? lineBlocks(seek.input) : blocksAfter(lines)) {
      if (!records.read(block)) break;
      yield* records.builder.take();
    }
    seek?.input?.close();
    yield* records.builder.finish();
    records.account();
  }
  return {
    name: input.name,
    header,
    sorting: input.file ? "afterwards" : "never",
    applies: { pass: true, callQuality: true, hardCalls: header.namesDosages },
    close: input.file && (() => input.close()),
    read,
  };
}

/** The text that follows the current line, in blocks of whole lines. */
async function* blocksAfter(lines: LineScanner): AsyncGenerator<Buffer> {
  yield lines.bytes.subarray(lines.bytes.indexOf(NEWLINE, lines.end) + 1 || lines.bytes.length);
  while (await lines.fill()) yield lines.bytes;
}
