import type { LdHeader, LdVariant } from "../source.ts";
import type { ArrayWriter } from "../zarr/array-writer.ts";
import type { ArrayType } from "../zarr/documents.ts";
import type { ArrayRecord } from "./attributes.ts";
import { hashId, idKeys } from "./id-index.ts";
import { ARRAYS, CHUNK_VARIANTS } from "./layout.ts";

/** An array under `metadata/`, with a value for each variant. */
export interface VariantColumn {
  readonly key: string;
  readonly type: ArrayType;
  readonly value: (variant: LdVariant) => string | number;
  /** The array is left out if every variant has this value. */
  readonly implied?: number;
}

const MAX_INT32 = 2 ** 31 - 1;

function standardColumns({ sampleSize }: LdHeader): VariantColumn[] {
  return [
    { key: ARRAYS.id, type: "string", value: ({ id }) => id },
    { key: ARRAYS.a1, type: "string", value: ({ a1 }) => a1 },
    { key: ARRAYS.a2, type: "string", value: ({ a2 }) => a2 },
    // Adding 0 turns -0, which a row stream cannot spell, into 0.
    { key: ARRAYS.cm, type: "float32", value: ({ cm }) => cm + 0, implied: 0 },
    { key: ARRAYS.af, type: "float32", value: ({ af }) => (Number.isNaN(af) ? NaN : af), implied: NaN },
    { key: ARRAYS.called, type: "int32", value: ({ called }) => called, implied: sampleSize },
    { key: ARRAYS.varies, type: "uint8", value: ({ varies }) => Number(varies), implied: 1 },
  ];
}

/** Writes the arrays that describe and index one subgroup's variants. */
export class VariantWriter {
  private readonly columns: { column: VariantColumn; array: ArrayWriter; isNeeded: boolean }[];
  /** Kept to the end, when it is known whether they fit in 32 bits. */
  private readonly positions: number[] = [];
  private readonly idHashes: number[] = [];

  constructor(
    header: LdHeader,
    extraColumns: readonly VariantColumn[],
    private readonly openArray: (key: string, type: ArrayType) => ArrayWriter,
  ) {
    // Of two columns with one key, the later counts.
    const byKey = new Map([...standardColumns(header), ...extraColumns].map((column) => [column.key, column]));
    this.columns = [...byKey.values()].map((column) => ({
      column,
      array: openArray(column.key, column.type),
      isNeeded: column.implied === undefined,
    }));
  }

  add(variants: readonly LdVariant[]): void {
    for (const entry of this.columns) {
      const { column, array } = entry;
      const values = variants.map(column.value);
      entry.isNeeded ||= values.some((value) => !Object.is(value, column.implied));
      array.append(values);
    }
    for (const { pos, id } of variants) {
      this.positions.push(pos);
      this.idHashes.push(hashId(id));
    }
  }

  /** The records of the arrays, by their keys. */
  async finish(): Promise<Record<string, ArrayRecord>> {
    const records: Record<string, ArrayRecord> = {};
    for (const { column, array, isNeeded } of this.columns) {
      if (isNeeded) records[column.key] = await array.finish();
      else await array.discard();
    }
    const type = this.positions.some((pos) => pos > MAX_INT32) ? "int64" : "int32";
    records[ARRAYS.pos] = await this.writeSearched(ARRAYS.pos, type, this.positions);
    if (this.idHashes.length > CHUNK_VARIANTS) {
      records[ARRAYS.idIndex] = await this.writeSearched(ARRAYS.idIndex, "uint32", idKeys(this.idHashes));
    }
    return records;
  }

  private async writeSearched(key: string, type: ArrayType, values: number[] | Uint32Array): Promise<ArrayRecord> {
    const array = this.openArray(key, type);
    array.append(values);
    const firsts = Array.from(
      { length: Math.ceil(values.length / CHUNK_VARIANTS) },
      (_, at) => values[at * CHUNK_VARIANTS]!,
    );
    return { ...(await array.finish()), firsts };
  }
}
