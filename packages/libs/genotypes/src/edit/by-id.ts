import { hasId, type Variant } from "@ldpipe/genome";
import { counted, DataError, quote, requireHeapRoom, type Report, type Table, type TableRow } from "@ldpipe/io";

/** A `Map` holds 2²⁴ entries at most. */
const MAP_COUNT = 32;

/** A table's values by variant ID, with an account of their use. */
export class ValuesById<Value> {
  private readonly maps = Array.from({ length: MAP_COUNT }, () => new Map<string, Value>());
  private firstId: string | undefined;
  private firstUnlisted: string | undefined;
  found = 0;
  unlisted = 0;

  private constructor(readonly file: string) {}

  /** `entryOf` gives undefined for a row that says nothing. One ID may not have two values. */
  static async read<Value>(
    table: Table,
    entryOf: (row: TableRow) => [id: string, value: Value] | undefined,
  ): Promise<ValuesById<Value>> {
    const values = new ValuesById<Value>(table.file);
    for await (const rows of table.rows()) {
      for (const row of rows) {
        const [id, value] = entryOf(row) ?? [];
        if (!id || id === "." || value === undefined) continue;
        const earlier = values.mapOf(id).get(id);
        if (earlier !== undefined && JSON.stringify(earlier) !== JSON.stringify(value)) {
          throw table.error(row, `${quote(id)} is listed again, with another value; keep one of its rows`);
        }
        values.mapOf(id).set(id, value);
        values.firstId ??= id;
      }
      requireHeapRoom(table.file);
    }
    if (values.firstId === undefined) throw new DataError("it lists no variant", { file: table.file });
    return values;
  }

  /** A variant named `rs1;rs2` answers to either ID. */
  find(variant: Variant): Value | undefined {
    const { id } = variant;
    let value = hasId(variant) ? this.mapOf(id).get(id) : undefined;
    if (value === undefined && id.includes(";")) for (const one of id.split(";")) value ??= this.mapOf(one).get(one);
    if (value !== undefined) this.found++;
    else if (this.unlisted++ === 0) this.firstUnlisted = id;
    return value;
  }

  /** Finding nothing is an error. `done` is what befell the variants that were found: "renamed". */
  settle(report: Report, done: string): void {
    if (this.found === 0) {
      const cause = `it lists no variant of the genotypes: it has IDs such as ${quote(this.firstId!)}, and they ${quote(this.firstUnlisted ?? "")}`;
      throw new DataError(cause, { file: this.file });
    }
    report.note(
      `${this.file}: ${done} ${counted(this.found, "variant")}; ${counted(this.unlisted, "variant")} not listed`,
    );
  }

  private mapOf(id: string): Map<string, Value> {
    let sum = 0;
    for (let at = 0; at < id.length; at++) sum += id.charCodeAt(at);
    return this.maps[sum % MAP_COUNT]!;
  }
}
