// Files as the first release with dosages and shards wrote them from dosages.vcf. Every release must read them.
import { expect, test } from "vitest";
import { parseTable, ROOT, sandbox } from "../support/shell.ts";

const box = sandbox();
const options = { env: { FIXTURES: `${ROOT}/test/fixtures` } };

test("a stream with dosages holds what its VCF does", async () => {
  const [stream, vcf] = await Promise.all(
    ["genotypes-v1-dosages.tsv", "dosages.vcf"].map((name) => box.ok(`vcf2bed "$FIXTURES"/${name} --to vcf`, options)),
  );
  expect(stream).toContain("./.:0.5");
  expect(stream).toBe(vcf);
});

test("a shard of a store and one of a row stream join into the store of a single run", async () => {
  await box.ok(
    `ld-zarr write second.zarr "$FIXTURES"/rows-v2-shard.ldrows
    ld-zarr merge second.zarr "$FIXTURES"/shard-v2.zarr -o joined.zarr
    ld-compute "$FIXTURES"/dosages.vcf -o whole.zarr`,
    options,
  );
  const [joined, whole] = await Promise.all(["joined", "whole"].map((name) => box.ok(`ld-zarr read ${name}.zarr`)));
  expect(parseTable(joined)).toHaveLength(6);
  expect(joined).toBe(whole);
});
