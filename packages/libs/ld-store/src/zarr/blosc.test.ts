import Blosc from "numcodecs/blosc";
import { expect, test } from "vitest";
import { decodeBlosc, encodeBlosc } from "./blosc.ts";
import { THOROUGH } from "./level.ts";

const bytesOf = (length, isNoise) =>
  Uint8Array.from({ length }, (_, at) => (isNoise ? Math.sin(at) * 1e9 : at % 7 ? at >> 9 : 1));
const same = (one, other) => Buffer.compare(one, other) === 0;

test.each([1, 2, 4, 8])("Blosc's own library reads our frames of %i-byte values, as we do", async (width) => {
  for (const count of [1, 127, 128, 129, 70_001]) {
    for (const bytes of [bytesOf(count * width, true), bytesOf(count * width, false)]) {
      const frame = await encodeBlosc(bytes, width, THOROUGH);
      expect(same(await Blosc.fromConfig({}).decode(frame), bytes)).toBe(true);
      expect(same(await decodeBlosc(frame), bytes)).toBe(true);
    }
  }
});

test.each(["zstd", "lz4", "zlib", "blosclz"])(
  "we read the library's %s frames, of many blocks and any shuffle",
  async (cname) => {
    for (const shuffle of [0, 1, 2]) {
      for (const bytes of [bytesOf(10, true), bytesOf(50_003, true), bytesOf(50_003, false)]) {
        const frame = await Blosc.fromConfig({ cname, clevel: 3, shuffle, blocksize: 4096 }).encode(bytes);
        expect(same(await decodeBlosc(frame), bytes)).toBe(true);
      }
    }
  },
);

test("a frame cut short is refused", async () => {
  const frame = await encodeBlosc(bytesOf(4000, false), 2, THOROUGH);
  await expect(decodeBlosc(frame.subarray(0, -1))).rejects.toThrow("Blosc header");
});
