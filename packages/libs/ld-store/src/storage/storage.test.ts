import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, dirname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { scratch } from "../../test/matrices.ts";
import { folderStorage } from "./folder.ts";
import { remoteStorage, REQUESTS_AT_ONCE } from "./remote.ts";
import { request } from "./request.ts";
import { bucketUrl } from "./s3.ts";
import { writeZip } from "./zip-writer.ts";
import { zipStorage } from "./zip.ts";

const path = scratch();
const openZip = (file) => zipStorage(folderStorage(dirname(file)), basename(file));

async function zipOf(files) {
  const [file, parts] = [path("files.zip"), []];
  await writeZip(
    { write: async (bytes) => void parts.push(bytes) },
    files.map(([name, text]) => [name, Buffer.from(text)]),
  );
  writeFileSync(file, Buffer.concat(parts));
  return file;
}

test("a zip gives its files, their ranges and its folders, and the last of two entries of one name", async () => {
  const zip = await openZip(
    await zipOf([
      ["a/x", "old"],
      ["a/b/y", ""],
      ["a/x", "0123456789"],
    ]),
  );
  const text = async (...what) => (await zip.get(...what))?.toString();
  expect([await text("a/x"), await text("a/b/y"), await text("a")]).toEqual(["0123456789", "", undefined]);
  expect([await text("a/x", { offset: 8, length: 5 }), await text("a/x", { suffixLength: 3 })]).toEqual(["89", "789"]);
  expect([await zip.list(""), await zip.list("a")]).toEqual([["a"], ["x", "b"]]);
});

test("a zip holds more than 65,535 files", async () => {
  const zip = await openZip(await zipOf(Array.from({ length: 65_600 }, (_, at) => [`${at}`, `${-at}`])));
  expect([zip.keys.length, String(await zip.get("65599"))]).toEqual([65_600, "-65599"]);
});

test("a zip that is altered or cut short is an error", async () => {
  const file = await zipOf([["x", "precious"]]);
  writeFileSync(file, readFileSync(file, "latin1").replace("precious", "previous"), "latin1");
  await expect((await openZip(file)).get("x")).rejects.toThrow(/files.zip\/x: the zip is damaged \(wrong checksum\)/);
  writeFileSync(file, readFileSync(file).subarray(0, 60));
  await expect(openZip(file)).rejects.toThrow("truncated");
});

test("a reply that stalls is asked for again", async () => {
  let asked = 0;
  const server = createServer((_, response) => (++asked < 2 ? response.write("half") : response.end("whole")));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const make = async () => ({ url: new URL(`http://127.0.0.1:${server.address().port}`), headers: {} });
  const { body } = await request("the file", make, { attempts: 20, firstPauseMs: 1, stallMs: 300 });
  server.closeAllConnections();
  server.close();
  expect(String(body)).toBe("whole");
});

test("a bucket's address follows from its name, the region and any endpoint", () => {
  expect(bucketUrl("ld", { region: "eu-west-2" })).toBe("https://ld.s3.eu-west-2.amazonaws.com");
  expect(bucketUrl("ld.panels", { region: "eu-west-2" })).toBe("https://s3.eu-west-2.amazonaws.com/ld.panels");
  expect(bucketUrl("ld", { region: "eu-west-2", endpoint: "http://127.0.0.1:9000/" })).toBe("http://127.0.0.1:9000/ld");
});

test("a server gets only a few requests at once, and one that fails frees its turn", async () => {
  let [open, most] = [0, 0];
  const get = async (key) => {
    most = Math.max(most, ++open);
    await setImmediate();
    open--;
    if (key % 2) throw new Error("dropped");
    return { status: 200, body: key };
  };
  const storage = remoteStorage({ name: "server", get });
  const keys = Array.from({ length: 100 }, (_, at) => `${at}`);
  const bodies = await Promise.all(keys.map((key) => storage.get(key).catch(() => "none")));
  expect(bodies).toEqual(keys.map((key) => (key % 2 ? "none" : key)));
  expect(most).toBe(REQUESTS_AT_ONCE);
});
