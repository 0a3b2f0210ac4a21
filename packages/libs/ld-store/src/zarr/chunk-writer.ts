import { withFile, WorkerPool, type Job } from "@ldpipe/io";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { encodeChunk, type EncodedChunk, type PlainChunk } from "./encode.ts";

/** A thread takes about as long to start as this many bytes take to compress. */
const BYTES_BEFORE_THREADS = 16 << 20;
const LEAST_BYTES_FOR_THREAD = 1 << 18;
const CHUNKS_PER_THREAD = 3;

/** Writes the files of a store into a new folder, and compresses its chunks, on threads if there are many. */
export class ChunkWriter {
  private readonly pending: Promise<unknown>[] = [];
  private readonly pool: WorkerPool<PlainChunk, EncodedChunk>;
  private bytesSeen = 0;
  private onThreads = 0;
  private isClosed = false;

  /** `name` stands for the folder in messages. */
  constructor(
    private readonly job: Job,
    private readonly folder: string,
    private readonly name: string,
  ) {
    this.pool = new WorkerPool(new URL("./encode.worker.js", import.meta.url), Math.max(1, job.threads - 1));
    job.defer(() => {
      this.isClosed = true;
      return this.pool.close();
    });
  }

  makeFolder(key: string): void {
    withFile("write", this.name, () => mkdirSync(join(this.folder, key)));
  }

  removeFolder(key: string): void {
    withFile("write", this.name, () => rmSync(join(this.folder, key), { recursive: true }));
  }

  writeFile(key: string, bytes: Uint8Array): void {
    if (!this.isClosed)
      withFile("write", this.name, () => writeFileSync(join(this.folder, key), bytes, { flag: "wx" }));
  }

  /** Takes over the chunk's bytes, which must be alone in their buffer. Gives the file's checksum once it is written. */
  writeChunk(key: string, chunk: Promise<PlainChunk>): Promise<string> {
    const written = chunk.then(async (plain) => {
      const { bytes, checksum } = await this.encode(plain);
      this.writeFile(key, bytes);
      return checksum;
    });
    written.catch(() => {}); // `drain` throws it.
    this.pending.push(written);
    return written;
  }

  /** Waits until the writing has nearly caught up, and throws if it has failed. */
  async drain(): Promise<void> {
    if (this.pending.length === 0) return;
    const allowed = this.job.threads > 1 ? this.job.threads * CHUNKS_PER_THREAD : 0;
    while (this.pending.length > allowed) await this.pending.shift();
    await setImmediate(); // Lets signals and the threads' replies in.
  }

  private async encode(chunk: PlainChunk): Promise<EncodedChunk> {
    const { length, buffer } = chunk.bytes;
    this.bytesSeen += length;
    const isWorthIt = this.bytesSeen > BYTES_BEFORE_THREADS && length >= LEAST_BYTES_FOR_THREAD;
    // The main thread takes its share whenever the others have enough waiting.
    if (!isWorthIt || this.onThreads >= (this.job.threads - 1) * CHUNKS_PER_THREAD) return encodeChunk(chunk);
    this.onThreads++;
    const encoded = await this.pool.run({ value: chunk, transfer: [buffer as ArrayBuffer] });
    this.onThreads--;
    return encoded;
  }
}
