import { bytesOf } from "@ldpipe/kernels";
import { checksumOf } from "./checksum.ts";
import type { ChunkWriter } from "./chunk-writer.ts";
import { arrayDocument, type ArrayType, type ZarrVersion } from "./documents.ts";
import type { Codec } from "./encode.ts";
import { encodeStrings } from "./strings.ts";

/** int64 is gathered as float64, which holds every position and offset exactly. */
const NUMBER_ARRAYS = {
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: Float64Array,
  uint8: Uint8Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

type Numbers = (typeof NUMBER_ARRAYS)[keyof typeof NUMBER_ARRAYS]["prototype"];

export interface ArrayOptions {
  readonly zarr: ZarrVersion;
  readonly type: ArrayType;
  readonly chunkLength: number;
  readonly codec: Codec;
  readonly level: number;
}

/** The checksums of an array's description and of its chunks, the latter one after another. */
export interface ArrayChecksums {
  readonly array: string;
  readonly chunks: string;
}

/** Writes a one-dimensional array whose length is not known in advance. */
export class ArrayWriter {
  length = 0;
  private chunk: Numbers | string[] | undefined;
  private filled = 0;
  private readonly checksums: Promise<string>[] = [];

  constructor(
    private readonly files: ChunkWriter,
    private readonly key: string,
    private readonly options: ArrayOptions,
  ) {
    files.makeFolder(key);
  }

  push(value: number | string): void {
    ((this.chunk ??= this.newChunk()) as (number | string)[])[this.filled] = value;
    this.advance(1);
  }

  /** Adds numbers of the array's own type. */
  append(values: Numbers): void {
    for (let at = 0; at < values.length;) {
      const part = values.subarray(at, at + this.options.chunkLength - this.filled);
      ((this.chunk ??= this.newChunk()) as Numbers).set(part, this.filled);
      at += part.length;
      this.advance(part.length);
    }
  }

  /** An array of one chunk gets a chunk of its own length; the last of several is padded, as Zarr requires. */
  async finish(): Promise<ArrayChecksums> {
    const chunkLength = Math.max(1, Math.min(this.length, this.options.chunkLength));
    if (this.chunk) this.flush(this.chunk.slice(0, chunkLength));
    const { zarr, ...options } = this.options;
    const [name, bytes] = arrayDocument(zarr, { ...options, width: this.width, length: this.length, chunkLength });
    this.files.writeFile(`${this.key}/${name}`, bytes);
    return { array: checksumOf(bytes), chunks: (await Promise.all(this.checksums)).join("") };
  }

  /** Removes the array instead of finishing it. */
  async discard(): Promise<void> {
    await Promise.all(this.checksums);
    this.files.removeFolder(this.key);
  }

  private get width(): number {
    const { type } = this.options;
    return type === "string" ? 1 : NUMBER_ARRAYS[type].BYTES_PER_ELEMENT;
  }

  private newChunk(): Numbers | string[] {
    const { type, chunkLength } = this.options;
    return type === "string" ? new Array<string>(chunkLength).fill("") : new NUMBER_ARRAYS[type](chunkLength);
  }

  private advance(count: number): void {
    this.length += count;
    this.filled += count;
    if (this.filled === this.options.chunkLength) this.flush(this.chunk!);
  }

  private flush(chunk: Numbers | string[]): void {
    const { type, codec, level } = this.options;
    const bytes = Array.isArray(chunk) ? encodeStrings(chunk) : bytesOf(type === "int64" ? asInt64(chunk) : chunk);
    const key = `${this.key}/${this.checksums.length}`;
    this.checksums.push(this.files.writeChunk(key, { bytes, codec, level, width: this.width }));
    this.chunk = undefined;
    this.filled = 0;
  }
}

/** Each value as its low and high words, which is far quicker than going through BigInt. */
function asInt64(values: Numbers): Int32Array {
  const words = new Int32Array(2 * values.length);
  for (let at = 0; at < values.length; at++) {
    words[2 * at] = values[at]!;
    words[2 * at + 1] = Math.floor(values[at]! / 2 ** 32);
  }
  return words;
}
