// The JSON files that describe groups and arrays, in Zarr v2 and v3.
import type { Compression } from "./encode.ts";

export type ZarrVersion = 2 | 3;
export type Attributes = Readonly<Record<string, unknown>>;

const V2_TYPES = {
  int8: "|i1",
  int16: "<i2",
  int32: "<i4",
  int64: "<i8",
  uint8: "|u1",
  uint32: "<u4",
  float32: "<f4",
  float64: "<f8",
  string: "|O",
} as const;

export type ArrayType = keyof typeof V2_TYPES;

export interface ArrayShape extends Compression {
  readonly type: ArrayType;
  readonly length: number;
  readonly chunkLength: number;
}

/** File names and contents. */
type Documents = [name: string, bytes: Buffer][];

export function groupDocuments(version: ZarrVersion, attributes: Attributes = {}): Documents {
  if (version === 3) return [["zarr.json", json({ zarr_format: 3, node_type: "group", attributes })]];
  const documents: Documents = [[".zgroup", json({ zarr_format: 2 })]];
  return Object.keys(attributes).length > 0 ? [...documents, [".zattrs", json(attributes)]] : documents;
}

export function arrayDocument(version: ZarrVersion, shape: ArrayShape): Documents[number] {
  return version === 2 ? [".zarray", json(v2Array(shape))] : ["zarr.json", json(v3Array(shape))];
}

function v2Array({ type, length, chunkLength, codec, level, width }: ArrayShape): object {
  const blosc = { id: "blosc", cname: "zstd", clevel: level, shuffle: width > 1 ? 1 : 0, blocksize: 0 };
  return {
    zarr_format: 2,
    shape: [length],
    chunks: [chunkLength],
    dtype: V2_TYPES[type],
    order: "C",
    fill_value: type === "string" ? "" : 0,
    filters: type === "string" ? [{ id: "vlen-utf8" }] : null,
    compressor: codec === "none" ? null : codec === "blosc" ? blosc : { id: codec, level },
  };
}

function v3Array({ type, length, chunkLength, codec, level, width }: ArrayShape): object {
  const shuffle = width > 1 ? "shuffle" : "noshuffle";
  const configuration = {
    blosc: { cname: "zstd", clevel: level, shuffle, typesize: width, blocksize: 0 },
    zstd: { level, checksum: false },
    gzip: { level },
  };
  return {
    zarr_format: 3,
    node_type: "array",
    shape: [length],
    data_type: type,
    chunk_grid: { name: "regular", configuration: { chunk_shape: [chunkLength] } },
    // Chunks keep the names that they have in v2.
    chunk_key_encoding: { name: "v2", configuration: { separator: "." } },
    fill_value: type === "string" ? "" : 0,
    codecs: [
      type === "string"
        ? { name: "vlen-utf8", configuration: {} }
        : { name: "bytes", configuration: { endian: "little" } },
      ...(codec === "none" ? [] : [{ name: codec, configuration: configuration[codec] }]),
    ],
  };
}

/** Escapes all but ASCII, since Python's zarr 2 reads nothing else. */
function json(value: object): Buffer {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return Buffer.from(`${JSON.stringify(value).replace(/[\u007f-\uffff]/g, escape)}\n`);
}
