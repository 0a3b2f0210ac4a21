import { beforeAll, expect, test } from "vitest";
import { availableKernels } from "../../packages/libs/kernels/src/select.ts";
import { sandbox } from "../support/shell.ts";

const box = sandbox();

/** Dosages of three decimals in LD with their neighbours, and numpy's r over shared samples and with the mean filled in. */
const SCRIPT = `
import numpy as np
random = np.random.default_rng(1)
variants, samples = 70, 1700
hidden = np.cumsum(random.normal(size=(variants, samples)), axis=0) / np.sqrt(np.arange(1, variants + 1))[:, None]
dosages = np.round(2 / (1 + np.exp(random.uniform(-4, 4, (variants, 1)) - 2 * hidden)), 3)
dosages[random.random(dosages.shape) < 0.03] = np.nan
with open("imputed.vcf", "w") as vcf:
    print('##fileformat=VCFv4.3\\n##FORMAT=<ID=DS,Number=A,Type=Float,Description="">', file=vcf)
    print(*"#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split(), *(f"s{at}" for at in range(samples)), sep="\\t", file=vcf)
    for at, row in enumerate(dosages):
        print(1, at + 1, f"v{at}", *"AG...", "DS", *("." if np.isnan(d) else d for d in row), sep="\\t", file=vcf)
shared = lambda x, y: np.corrcoef(np.array([x, y])[:, ~np.isnan(x + y)])[0, 1]
np.savetxt("exact.txt", [[shared(x, y) for y in dosages] for x in dosages])
np.savetxt("mean.txt", np.corrcoef(np.where(np.isnan(dosages), np.nanmean(dosages, axis=1, keepdims=True), dosages)))
`;

beforeAll(() => box.ok("/usr/bin/python3 -", { input: SCRIPT }));

test.each(["exact", "mean"])("--dosage --missing %s gives numpy's matrix", async (missing) => {
  const numbers = (text) => text.trim().split(/\s+/).map(Number);
  const found = numbers(await box.ok(`ld-compute imputed.vcf --dosage --matrix --missing ${missing}`));
  const expected = numbers(box.read(`${missing}.txt`));
  expect(found).toHaveLength(70 * 70);
  // A dosage is held to the nearest 1/16384.
  expect(Math.max(...expected.map((r, at) => Math.abs(found[at] - r)))).toBeLessThan(2e-5);
});

test("every kernel and thread count gives the same bytes", async () => {
  // Enough pairs for workers to start.
  await box.ok(
    `awk -v OFS='\\t' '/^#/ { print; next } { for (k = 0; k < 24; k++) { $2 = ++pos; print } }' imputed.vcf > long.vcf`,
  );
  const digest = (kernel, threads) =>
    box.ok(
      `LDPIPE_KERNEL=${kernel} ld-compute long.vcf --dosage --rows --dtype float32 --threads ${threads} | sha256sum`,
    );
  const [fastest, ...others] = availableKernels();
  const expected = await digest(fastest, 1);
  for (const kernel of [fastest, ...others]) expect(await digest(kernel, 3)).toBe(expected);
});

test.each(["--phased", "--columns dprime"])("%s needs calls", async (flag) => {
  const refusal = { status: 2, stderr: expect.stringContaining("with --dosage, as it needs calls") };
  expect(await box.run(`ld-compute imputed.vcf --dosage ${flag}`)).toMatchObject(refusal);
});
