import { DataError } from "@ldpipe/io";
import { bytesOf } from "@ldpipe/kernels";
import { joinKey, type Storage } from "../storage/storage.ts";
import type { Attributes, ZarrVersion } from "./documents.ts";
import { WAY_OUT } from "./faults.ts";

export interface GroupDocument {
  readonly zarr: ZarrVersion;
  readonly attributes: Attributes;
}

/** The attributes of the group at the top of `storage`; undefined if there is no group. */
export async function readGroupDocument(storage: Storage): Promise<GroupDocument | undefined> {
  const v2 = await readJson(storage, ".zattrs");
  if (v2) return { zarr: 2, attributes: v2 };
  const v3 = await readJson(storage, "zarr.json");
  if (v3) return { zarr: 3, attributes: Object(v3.attributes) as Attributes };
  return (await storage.get(".zgroup")) && { zarr: 2, attributes: {} };
}

async function readJson(storage: Storage, key: string): Promise<Attributes | undefined> {
  const bytes = await storage.get(key);
  return bytes && parseJson(bytes, joinKey(storage.name, key));
}

export function parseJson(bytes: Uint8Array, file: string): Attributes {
  // Python writes NaN and Infinity, which JSON lacks.
  const text = bytesOf(bytes).toString();
  const lenient = /NaN|Infinity/.test(text)
    ? text.replace(/"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g, (token) => (token.startsWith('"') ? token : "null"))
    : text;
  try {
    const value: unknown = JSON.parse(lenient);
    if (typeof value === "object" && value !== null) return value as Attributes;
  } catch {
    // Reported below.
  }
  throw new DataError(`it is not the JSON that Zarr writes, so it is damaged; ${WAY_OUT}`, { file });
}
