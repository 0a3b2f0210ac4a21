import { systemZstd } from "@ldpipe/kernels";

/** zstd on whole frames in memory. */
export interface ZstdCodec {
  compress(bytes: Uint8Array, level: number): Promise<Uint8Array>;
  /** Fails unless the frames hold exactly as many bytes as `into`. */
  decompress(frames: Uint8Array, into: Uint8Array): Promise<void>;
}

/** What node:zlib has from Node 22.15 on. */
interface NodeZstd {
  zstdCompressSync?(bytes: Uint8Array, options: object): Buffer;
  zstdDecompressSync?(bytes: Uint8Array, options: object): Buffer;
}

const LEVEL_PARAMETER = 100;
const MIN_CHUNK_BYTES = 1 << 10;

let fastest: Promise<ZstdCodec> | undefined;

/** The fastest zstd here: the system's library, Node's own, or else WebAssembly. Their output may differ in bytes. */
export function loadZstd(): Promise<ZstdCodec> {
  return (fastest ??= (async () => fromSystem() ?? (await fromNode()) ?? (await fromWasm()))());
}

function fromSystem(): ZstdCodec | undefined {
  const zstd = systemZstd();
  if (!zstd) return undefined;
  let scratch = new Uint8Array();
  return {
    async compress(bytes, level) {
      if (scratch.length < compressedBound(bytes)) scratch = new Uint8Array(compressedBound(bytes));
      const length = zstd.compress(bytes, scratch, level);
      if (length < 0) throw new Error("zstd could not compress; memory may have run out");
      return scratch.slice(0, length);
    },
    decompress: async (frames, into) => checkLength(zstd.decompress(frames, into), into),
  };
}

async function fromNode(): Promise<ZstdCodec | undefined> {
  const { zstdCompressSync: compress, zstdDecompressSync: decompress } = (await import("node:zlib"))
    .default as NodeZstd;
  if (!compress || !decompress) return undefined;
  return {
    compress: async (bytes, level) =>
      compress(bytes, {
        params: { [LEVEL_PARAMETER]: level },
        pledgedSrcSize: bytes.length,
        chunkSize: compressedBound(bytes),
      }),
    async decompress(frames, into) {
      const room = into.length + MIN_CHUNK_BYTES;
      fill(into, decompress(frames, { chunkSize: room, maxOutputLength: room }));
    },
  };
}

async function fromWasm(): Promise<ZstdCodec> {
  const { default: Zstd } = await import("numcodecs/zstd");
  return {
    compress: (bytes, level) => Zstd.fromConfig({ id: "zstd", level }).encode(bytes),
    decompress: async (frames, into) => fill(into, await Zstd.fromConfig({ id: "zstd" }).decode(frames)),
  };
}

function compressedBound({ length }: Uint8Array): number {
  return length + Math.ceil(length / 128) + MIN_CHUNK_BYTES;
}

function fill(into: Uint8Array, bytes: Uint8Array): void {
  checkLength(bytes.length, into);
  into.set(bytes);
}

function checkLength(length: number, into: Uint8Array): void {
  if (length !== into.length) throw new Error(`zstd did not give the ${into.length} bytes expected`);
}
