import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { beforeAll, beforeEach, expect, test } from "vitest";
import { expectFailure } from "../support/failure.ts";
import { awsEnvironment, loopbackServer } from "../support/loopback.ts";
import { sandbox } from "../support/shell.ts";

const box = sandbox();
let expected, requests, interfere;

/** Serves the sandbox's `bucket` folder as plain files and as S3, with one name to a page of a listing. */
const server = loopbackServer((request, response) => {
  const url = new URL(request.url, server.url);
  const path = box.path(decodeURIComponent(url.pathname));
  requests.push({ url, headers: request.headers });
  if (interfere?.(request, response, url)) return;
  if (url.searchParams.has("list-type")) {
    const [prefix, page] = [url.searchParams.get("prefix"), Number(url.searchParams.get("continuation-token"))];
    const [name, next] = existsSync(`${path}/${prefix}`) ? readdirSync(`${path}/${prefix}`).slice(page) : [];
    const token = next ? `<NextContinuationToken>${page + 1}</NextContinuationToken>` : "";
    return response.end(`<List><Prefix>${prefix}</Prefix>${name ? `<Key>${prefix}${name}</Key>` : ""}${token}</List>`);
  }
  if (!existsSync(path) || !statSync(path).isFile()) return response.writeHead(404).end();
  const bytes = readFileSync(path);
  const [range, first, last] = /^bytes=(\d*)-(\d+)$/.exec(request.headers.range ?? "") ?? [];
  if (!range) return response.end(bytes);
  const start = first ? Number(first) : Math.max(0, bytes.length - last);
  const part = bytes.subarray(start, first ? Number(last) + 1 : undefined);
  response.writeHead(206, { "content-range": `bytes ${start}-${start + part.length - 1}/${bytes.length}` }).end(part);
});

const run = (line, more) =>
  box.run(line, { env: { U: `${server.url}/bucket`, ...awsEnvironment(box, server.url, more) } });
const READS = expect.objectContaining({ status: 0 });

async function expectRead(place, more) {
  const result = await run(`ld-zarr read ${place} --rows`, more);
  expect(result).toEqual(READS);
  expect(result.stdout).toBe(expected);
  return result.stderr;
}

beforeAll(async () => {
  await server.ready;
  expected = await box.ok(`
    mkdir -p bucket/loose; geno-sim --samples 60 --variants 3000 --chroms 2 | ld-compute --window 30 -o "bucket/my ld.zarr"
    cp -r bucket/my*/chr_* bucket/loose; ld-zarr convert bucket/my* -o bucket/ld.zip; ld-zarr read bucket/ld.zip --rows`);
});
beforeEach(() => void ([requests, interfere] = [[], undefined]));

test.each(["$U/my%20ld.zarr/", "$U/ld.zip", "'s3://bucket/my ld.zarr'", "s3://bucket/ld.zip", "s3://bucket/loose"])(
  "%s is read as the store is",
  async (place) => {
    await expectRead(place);
    expect(requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  },
);

test("a region fetches nothing of another chromosome", async () => {
  expect(await run("ld-score $U/my%20ld.zarr --region 2")).toEqual(READS);
  expect(requests.filter(({ url }) => url.pathname.includes("chr_1"))).toEqual([]);
});

test.each(["$U/my%20ld.zarr", "$U/ld.zip"])(
  "%s outlasts 5xx replies and connections that drop before or in the body",
  async (place) => {
    const faults = [
      (response) => response.writeHead(503).end(),
      (response) => response.destroy(),
      (response) => response.writeHead(200, { "content-length": 999 }).write("half", () => response.destroy()),
    ];
    interfere = (_, response) => requests.length % 5 === 0 && (faults[(requests.length / 5) % 3](response), true);
    await expectRead(place);
    expect(requests.length).toBeGreaterThan(15);
  },
);

test("a server that keeps failing is an error, and never a run of zeros", async () => {
  interfere = (_, response, url) => url.pathname.endsWith("chr_2/matrix/data/0") && response.writeHead(500).end();
  expectFailure(
    await run("ld-score $U/my%20ld.zarr -o out.tsv"),
    /chr_2\/matrix\/data\/0: the server answered 500, in each of 6 attempts/,
  );
  expect(box.exists("out.tsv")).toBe(false);
});

test("a server without ranges sends a zip once", async () => {
  interfere = (request) => void delete request.headers.range;
  expect(await expectRead("$U/ld.zip")).toContain("ignores ranges");
  expect(requests).toHaveLength(1);
});

test("a folder of chromosomes is found from an index page, or else by the usual names", async () => {
  expect(await expectRead("$U/loose")).toMatch(/warning: .*lists no folders.*2 chromosomes found/);
  const page = '<a href="../">up</a><a href="chr_1/">1</a><a href="chr_2/">2</a>';
  interfere = (_, response, url) => url.pathname.endsWith("loose/") && response.end(page);
  expect(await expectRead("$U/loose")).not.toContain("warning");
});

test("a URL's password and query are sent, and never shown", async () => {
  const place = `'${server.url.replace("//", "//me:hush@")}/bucket/my%20ld.zarr?token=hush'`;
  const { status, stdout, stderr } = await run(
    `ld-zarr validate ${place} && ld-zarr info ${place}; ld-score ${place} --pass`,
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining("is valid")]);
  expect(stdout + stderr).not.toContain("hush");
  const sent = new Set(requests.map(({ url, headers }) => `${url.search} ${headers.authorization}`));
  expect([...sent]).toEqual([`?token=hush Basic ${btoa("me:hush")}`]);
});

test("S3 requests are signed from the environment or a profile, and follow the bucket to its region", async () => {
  const signers = () => [
    ...new Set(
      requests.splice(0).map(({ headers }) =>
        headers.authorization
          ?.match(/=(\w+)\/\d+\/([\w-]+)/)
          .slice(1)
          .join(),
      ),
    ),
  ];
  box.write(
    "aws-credentials",
    "[other]\r\naws_access_key_id = OTHER\r\n[lab]\r\naws_access_key_id = LAB\r\naws_secret_access_key = x\r\n",
  );
  box.write("aws-config", "[profile lab]\nregion = eu-west-2\n");
  await expectRead("s3://bucket/ld.zip", { AWS_PROFILE: "lab" });
  expect(signers()).toEqual(["LAB,eu-west-2"]);
  await expectRead("s3://bucket/ld.zip", { AWS_PROFILE: "lab", AWS_NO_SIGN_REQUEST: "yes" });
  expect(signers()).toEqual([undefined]);

  interfere = ({ headers }, response) =>
    !headers.authorization.includes("ap-south-1") &&
    response.writeHead(301, { "x-amz-bucket-region": "ap-south-1" }).end();
  await expectRead("s3://bucket/ld.zip", {
    AWS_ACCESS_KEY_ID: "ENV",
    AWS_SECRET_ACCESS_KEY: "y",
    AWS_SESSION_TOKEN: "t",
  });
  expect(requests.at(-1).headers["x-amz-security-token"]).toBe("t");
  expect(signers()).toEqual(["ENV,us-east-1", "ENV,ap-south-1"]);
});

test("a refusal, an absent store and an unknown scheme are named", async () => {
  expectFailure(await run("ld-zarr info $U/absent.zarr"), /absent.zarr: there is no LD store in it/);
  expectFailure(await run("ld-zarr info $U/absent.zip"), /absent.zip: the server has no such file/);
  expectFailure(await run("ld-zarr info ftp://127.0.0.1/ld.zarr"), /is not an http/, 2);
  expectFailure(await run("ld-zarr info s3://bucket/ld.zip", { AWS_PROFILE: "absent" }), /no such profile/);
  interfere = (_, response) => response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>");
  expectFailure(
    await run("ld-zarr info s3://bucket/ld.zarr"),
    /403 AccessDenied; for a private bucket, set AWS_ACCESS_KEY_ID/,
  );
});
