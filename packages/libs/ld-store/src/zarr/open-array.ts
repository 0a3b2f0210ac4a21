import { DataError } from "@ldpipe/io";
import type { AbsolutePath, Array as ZarritaArray, DataType, Readable } from "zarrita";
import { joinKey, type ByteRange, type Storage } from "../storage/storage.ts";
import type { ArrayChecksums } from "./array-writer.ts";
import { CHECKSUM_DIGITS, checksumOf } from "./checksum.ts";
import { open, root } from "./codecs.ts";
import type { Attributes, ZarrVersion } from "./documents.ts";
import { ChunkError, describeCause, WAY_OUT } from "./faults.ts";
import { parseJson } from "./read-documents.ts";

export interface ZarrArray {
  readonly array: ZarritaArray<DataType, Readable>;
  /** The array's .zarray or zarr.json. */
  readonly document: Attributes;
}

/**
 * Opens the array at the top of `storage`; undefined if there is none. Where zarrita would fill in a missing chunk,
 * this array throws `ChunkError`, as it does for one that fails its checksum.
 */
export async function openZarrArray(
  storage: Storage,
  zarr: ZarrVersion,
  checksums?: ArrayChecksums,
): Promise<ZarrArray | undefined> {
  const documentKey = zarr === 2 ? ".zarray" : "zarr.json";
  const file = joinKey(storage.name, documentKey);
  const bytes = await storage.get(documentKey);
  if (checksums && (!bytes || checksumOf(bytes) !== checksums.array)) {
    throw new DataError(`the file ${bytes ? "does not match its checksum" : "is missing"}; ${WAY_OUT}`, { file });
  }
  if (!bytes) return undefined;
  const document = parseJson(bytes, file);
  if (document.node_type === "group") return undefined;

  const get = async (path: AbsolutePath, range?: ByteRange): Promise<Uint8Array> =>
    path === `/${documentKey}`
      ? Buffer.from(JSON.stringify(document))
      : getChunk(storage, path.slice(1), range, checksums);
  const location = root<Readable>({ get: (path) => get(path), getRange: (path, range) => get(path, range) });
  try {
    const options = { kind: "array", attrs: false } as const;
    return { array: await (zarr === 2 ? open.v2(location, options) : open.v3(location, options)), document };
  } catch (error) {
    const type = JSON.stringify(document.dtype ?? document.data_type);
    throw new DataError(`cannot read this array of type ${type} (${describeCause(error)})`, { file });
  }
}

async function getChunk(
  storage: Storage,
  key: string,
  range?: ByteRange,
  checksums?: ArrayChecksums,
): Promise<Uint8Array> {
  const file = joinKey(storage.name, key);
  const bytes = await storage.get(key, range);
  if (!bytes) throw new ChunkError(file, "is missing", true);
  const at = Number(key) * CHECKSUM_DIGITS;
  if (checksums && checksumOf(bytes) !== checksums.chunks.slice(at, at + CHECKSUM_DIGITS)) {
    throw new ChunkError(file, "does not match its checksum, so it is damaged");
  }
  return bytes;
}
