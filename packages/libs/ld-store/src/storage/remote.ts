import { DataError, type Report } from "@ldpipe/io";
import type { Reply } from "./request.ts";
import { joinKey, type ByteRange, type Storage } from "./storage.ts";

/** A server, as HTTP and S3 differ. */
export interface Server {
  readonly name: string;
  get(key: string, headers: Record<string, string>): Promise<Reply>;
  list(folder: string): Promise<string[] | undefined>;
  /** Says why the server refused, and what to do about it. */
  explain(reply: Reply): string;
}

/** Zarr is explored by asking for these, and a server that hides its listing answers 403 for those it lacks. */
const DESCRIPTION = /(^|\/)(\.zattrs|\.zgroup|\.zarray|zarr\.json)$/;

/** A stretch of rows can lie in hundreds of a foreign store's chunks, and that many connections swamp a server. */
export const REQUESTS_AT_ONCE = 16;

export function encodeKey(key: string): string {
  return key.split("/").map(encodeURIComponent).join("/");
}

export function remoteStorage(server: Server, report: Report): Storage {
  /** The file that the server last sent whole, although a range was asked for. */
  let whole: { key: string; body: Buffer } | undefined;
  let refusal: string | undefined;
  const inTurn = takingTurns(REQUESTS_AT_ONCE);
  return {
    name: server.name,
    isRemote: true,
    list: (folder) => server.list(folder),
    refusal: () => refusal,
    async get(key, range) {
      if (range && whole?.key === key) return cut(whole.body, range);
      if (range && "length" in range && range.length === 0) return new Uint8Array();
      const name = joinKey(server.name, key);
      const reply = await inTurn(() => server.get(key, range ? { range: rangeHeader(range) } : {}));
      const { body } = reply;
      // Some S3 servers send a range with status 200.
      const status = reply.status === 200 && range && reply.headers.has("content-range") ? 206 : reply.status;
      if (status === 206 && range && isRange(reply, range)) return body;
      if (status === 200 && !range) return body;
      if (status === 200 && range) {
        report.note(`${name}: the server ignores ranges, so the whole file was fetched`);
        whole = { key, body };
        return cut(body, range);
      }
      if (status === 416) return new Uint8Array();
      if (status === 403 && DESCRIPTION.test(key)) refusal = server.explain(reply);
      else if (status !== 404)
        throw new DataError(
          `cannot read ${name}: ${status === 206 ? "the server sent the wrong range" : server.explain(reply)}`,
        );
      return undefined;
    },
  };
}

/** Runs tasks in the order of their coming, and no more than `atOnce` at a time. */
function takingTurns(atOnce: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = atOnce;
  return async (task) => {
    if (free > 0) free--;
    else await new Promise<void>((start) => waiting.push(start));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

function rangeHeader(range: ByteRange): string {
  return "offset" in range
    ? `bytes=${range.offset}-${range.offset + range.length - 1}`
    : `bytes=-${range.suffixLength}`;
}

function isRange({ headers, body }: Reply, range: ByteRange): boolean {
  const [, first, last] = /^bytes (\d+)-(\d+)\//.exec(headers.get("content-range") ?? "") ?? [];
  return Number(last) - Number(first) + 1 === body.length && (!("offset" in range) || Number(first) === range.offset);
}

function cut(body: Buffer, range: ByteRange): Buffer {
  return "offset" in range
    ? body.subarray(range.offset, range.offset + range.length)
    : body.subarray(-range.suffixLength);
}
