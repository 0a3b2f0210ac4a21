import type { GenotypeOptions } from "@ldpipe/genome";
import { ByteReader, counted, DataError, type Input, type Job } from "@ldpipe/io";
import type { FileBatch, GenotypeFile, ReadRequest } from "../file.ts";
import type { GenotypeNeeds } from "../source.ts";
import { seekRegion, type IndexedFormat } from "../vcf/seek.ts";
import { readBcfHeader, type BcfHeader } from "./header.ts";
import { At, BcfRecords, LENGTHS_BYTES } from "./records.ts";

const MAX_RECORD_BYTES = 1 << 30;

export async function openBcf(
  job: Job,
  input: Input,
  options: GenotypeOptions,
  needs: GenotypeNeeds,
): Promise<GenotypeFile> {
  const { name: file } = input;
  const reader = new ByteReader(input.chunks());
  const header = await readBcfHeader(reader, file, needs);

  async function* read(request: ReadRequest): AsyncGenerator<FileBatch> {
    const records = new BcfRecords({ ...request, file, header, options, report: job.report });
    const seek = await seekRegion(job, input, request.filter, indexedFormatOf(header));
    records.continues = seek?.continues;
    for await (const group of recordsOf(seek?.input?.chunks() ?? reader.rest(), file)) {
      if (!group.every((record) => records.read(record))) break;
      yield* records.builder.take();
    }
    seek?.input?.close();
    yield* records.builder.finish();
    records.account();
  }
  return {
    name: file,
    header,
    sorting: input.file ? "afterwards" : "never",
    applies: { pass: true, callQuality: true, hardCalls: header.namesDosages },
    close: input.file && (() => input.close()),
    read,
  };
}

function indexedFormatOf({ chromNames }: BcfHeader): IndexedFormat {
  return {
    chromNames,
    indexer: "bcftools index -f",
    placeOf: (head) =>
      head.length < At.id
        ? [undefined, NaN]
        : [chromNames.get(head.readInt32LE(At.chrom)), head.readInt32LE(At.pos) + 1],
  };
}

/** The records that end in each chunk. Only one that lies across chunks is copied, once all of it has come. */
async function* recordsOf(chunks: AsyncIterable<Buffer>, file: string): AsyncGenerator<Buffer[]> {
  const lengthAt = (bytes: Buffer, at: number): number => {
    if (at + LENGTHS_BYTES > bytes.length) return Infinity;
    const length = LENGTHS_BYTES + bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4);
    if (length <= MAX_RECORD_BYTES) return length;
    throw new DataError(`a record is damaged, or its ${counted(length, "byte")} pass the limit of 1 GiB`, { file });
  };
  let parts: Buffer[] = [];
  let held = 0;
  for await (const chunk of chunks) {
    const records: Buffer[] = [];
    let at = 0;
    if (held > 0) {
      parts.push(chunk);
      const length = lengthAt(Buffer.concat(parts, Math.min(LENGTHS_BYTES, held + chunk.length)), 0);
      at = length - held;
      held += chunk.length;
      if (held < length) continue;
      records.push(Buffer.concat(parts, length));
    }
    for (let length; at + (length = lengthAt(chunk, at)) <= chunk.length; at += length) {
      records.push(chunk.subarray(at, at + length));
    }
    parts = [chunk.subarray(at)];
    held = chunk.length - at;
    yield records;
  }
  if (held > 0) throw new DataError("it ends inside a record; the file is truncated", { file });
}
