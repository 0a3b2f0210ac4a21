import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { checksumOf } from "./checksum.ts";

test.each([0, 1, 55, 56, 64, 100_003])("the checksum of %i bytes is the start of Node's SHA-256", (length) => {
  const bytes = Uint8Array.from({ length: length + 3 }, (_, at) => at * 7).subarray(3);
  expect(checksumOf(bytes)).toBe(createHash("sha256").update(bytes).digest("hex").slice(0, 16));
});
