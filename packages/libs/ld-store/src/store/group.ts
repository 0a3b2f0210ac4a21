import { counted, DataError, type Report } from "@ldpipe/io";
import { headerOf } from "../settings.ts";
import type { LdHeader } from "../source.ts";
import { joinKey, within, type Storage } from "../storage/storage.ts";
import { isDtype } from "../values.ts";
import { ArrayReader } from "../zarr/array-reader.ts";
import { WAY_OUT, type ChunkError } from "../zarr/faults.ts";
import type { GroupDocument } from "../zarr/read-documents.ts";
import type { ChromosomeRecord, GroupManifest } from "./attributes.ts";
import { foreignChromosome, foreignHeader } from "./foreign.ts";
import { ARRAYS, isExtraArray } from "./layout.ts";

/** A chromosome, which is rows `start` to `start + variants` of its subgroup. */
export interface PlacedChromosome extends ChromosomeRecord {
  readonly start: number;
}

const TEXT_ARRAYS: readonly string[] = [ARRAYS.id, ARRAYS.a1, ARRAYS.a2];
/** Zeros could not stand for a missing chunk of these. */
const ESSENTIAL_ARRAYS: readonly string[] = [ARRAYS.indptr, ARRAYS.pos, ARRAYS.af];
const STANDARD_ARRAYS: readonly string[] = Object.values(ARRAYS);

/** One subgroup of a store, whoever wrote it. */
export class Group {
  readonly chromosomes = new Map<string, PlacedChromosome>();
  header!: LdHeader;
  variants = 0;
  private readonly arrays = new Map<string, Promise<ArrayReader | undefined>>();

  private constructor(
    readonly storage: Storage,
    readonly document: GroupDocument,
    /** Undefined for a store that ldpipe did not write, which has no checksums. */
    readonly manifest: GroupManifest | undefined,
    private readonly report: Report,
  ) {}

  static async open(storage: Storage, document: GroupDocument, manifest: GroupManifest | undefined, report: Report) {
    const group = new Group(storage, document, manifest, report);
    await group.describe();
    return group;
  }

  get name(): string {
    return this.storage.name;
  }

  /** An array that the subgroup must have. */
  async array(key: string): Promise<ArrayReader> {
    const array = await this.optionalArray(key);
    if (!array) throw this.error(`it has no array ${key}; ${WAY_OUT}`);
    return array;
  }

  optionalArray(key: string): Promise<ArrayReader | undefined> {
    if (!this.arrays.has(key)) this.arrays.set(key, this.openArray(key));
    return this.arrays.get(key)!;
  }

  /** The keys of all its arrays. Where a foreign store cannot be listed, only those with known names are found. */
  async arrayKeys(): Promise<string[]> {
    if (this.manifest) return Object.keys(this.manifest.arrays);
    const listed = ((await this.storage.list("metadata")) ?? []).filter((name) => !/^\.|^zarr\.json$/.test(name));
    const keys = [...new Set([...STANDARD_ARRAYS, ...listed.sort().map((name) => `metadata/${name}`)])];
    const arrays = await Promise.all(keys.map((key) => this.optionalArray(key)));
    return keys.filter((_, at) => arrays[at]);
  }

  /** Frees the chunks in memory, once a reader has moved on to another subgroup. */
  async forget(): Promise<void> {
    for (const array of await Promise.allSettled(this.arrays.values())) {
      if (array.status === "fulfilled") array.value?.forget();
    }
  }

  error(cause: string): DataError {
    return new DataError(cause, { file: this.name });
  }

  private async describe(): Promise<void> {
    let records = this.manifest?.chromosomes;
    if (this.manifest) this.header = headerOf(this.manifest.settings, (cause) => this.error(cause));
    else {
      const [{ type }, indptr] = await Promise.all([this.array(ARRAYS.data), this.array(ARRAYS.indptr)]);
      if (!isDtype(type)) throw this.error(`${ARRAYS.data} has type ${type}, not int8, int16, float32 or float64`);
      this.header = foreignHeader(this.document.attributes, type, this.name);
      records = [foreignChromosome(this.document.attributes, Math.max(0, indptr.length - 1))];
    }
    for (const record of records!) {
      this.chromosomes.set(record.name, { ...record, start: this.variants });
      this.variants += record.variants;
    }
  }

  private async openArray(key: string): Promise<ArrayReader | undefined> {
    const record = this.manifest?.arrays[key];
    if (this.manifest ? !record : key === ARRAYS.idIndex) return undefined;
    const { openZarrArray } = await import("../zarr/open-array.ts");
    const zarr = await openZarrArray(within(this.storage, key), this.document.zarr, record);
    if (!zarr) return undefined;
    if (isExtraArray(key) && zarr.array.shape.length !== 1) {
      const shape = counted(zarr.array.shape.length, "dimension");
      this.report.warn(`${joinKey(this.name, key)} has ${shape}, so it is no column; it is neither checked nor copied`);
      return undefined;
    }
    const warn = ({ file }: ChunkError): void =>
      this.report.warn(
        `${file}: the chunk is missing and is read as zeros; without checksums, a lost chunk looks like an empty one`,
      );
    const mayBeEmpty = !this.manifest && !ESSENTIAL_ARRAYS.includes(key);
    const array = new ArrayReader(joinKey(this.name, key), zarr, mayBeEmpty ? warn : undefined);
    if (STANDARD_ARRAYS.includes(key) && array.isText !== TEXT_ARRAYS.includes(key)) {
      throw this.error(`${key} holds ${array.isText ? "text, not numbers" : "numbers, not text"}`);
    }
    if (!key.startsWith("matrix/") && array.length !== this.variants) {
      throw this.error(`${key} has ${counted(array.length, "value")} for ${counted(this.variants, "variant")}`);
    }
    return array;
  }
}
