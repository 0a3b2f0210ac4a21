import { DataError, errorCode } from "@ldpipe/io";
import { setTimeout as sleep } from "node:timers/promises";

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
}

/** What to send. It is made anew for each attempt, as a signature ages. */
export type MakeRequest = () => Promise<{ url: URL; headers: HeadersInit; followsRedirects: boolean }>;

export interface Patience {
  readonly attempts: number;
  /** Doubles with each attempt. */
  readonly firstPauseMs: number;
  /** A connection that is silent for this long is given up. */
  readonly stallMs: number;
}

const PATIENCE: Patience = { attempts: 6, firstPauseMs: 100, stallMs: 30_000 };
const LONGEST_PAUSE_MS = 30_000;
const PASSING_STATUS = new Set([408, 429, 500, 502, 503, 504]);
const LASTING_FAULT = /ENOTFOUND|CERT|SSL|TLS|SELF_SIGNED|UNABLE_TO_VERIFY|bad port|redirect/;
/** Far above any chunk, so that a wrong URL cannot fill the memory. */
const MAX_REPLY_BYTES = 1 << 30;

/** Gets a whole reply, trying again after a dropped connection or a server's passing fault. `name` is for messages. */
export async function request(name: string, make: MakeRequest, patience = PATIENCE): Promise<Reply> {
  for (let attempt = 1; ; attempt++) {
    let cause: string;
    let pauseMs = patience.firstPauseMs * 2 ** (attempt - 1);
    try {
      const reply = await attemptOnce(name, await make(), patience.stallMs);
      if (!PASSING_STATUS.has(reply.status)) return reply;
      cause = `the server answered ${reply.status}`;
      pauseMs = Math.max(pauseMs, 1000 * (Number(reply.headers.get("retry-after")) || 0));
    } catch (error) {
      if (error instanceof DataError) throw error;
      const inner = error instanceof Error && error.cause instanceof Error ? error.cause : error;
      cause = (inner instanceof Error && inner.message) || (errorCode(inner) ?? String(inner));
      if (LASTING_FAULT.test(`${errorCode(inner)} ${cause}`)) throw new DataError(`cannot read ${name}: ${cause}`);
    }
    if (attempt === patience.attempts)
      throw new DataError(`cannot read ${name}: ${cause}, in each of ${attempt} attempts`);
    await sleep(Math.min(pauseMs, LONGEST_PAUSE_MS));
  }
}

async function attemptOnce(
  name: string,
  { url, headers, followsRedirects }: Awaited<ReturnType<MakeRequest>>,
  stallMs: number,
) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(new Error("the server stopped answering")), stallMs);
  try {
    const response = await fetch(url, {
      headers,
      redirect: followsRedirects ? "follow" : "manual",
      signal: abort.signal,
    });
    const reader = response.body?.getReader();
    const parts: Uint8Array[] = [];
    let length = 0;
    for (let part; (part = (await reader?.read())?.value); timer.refresh()) {
      parts.push(part);
      length += part.length;
      if (Math.max(length, Number(response.headers.get("content-length"))) <= MAX_REPLY_BYTES) continue;
      abort.abort();
      throw new DataError(
        `cannot read ${name}: the server sends over 1 GiB at once; if it ignores ranges, download the file`,
      );
    }
    return { status: response.status, headers: response.headers, body: Buffer.concat(parts) };
  } finally {
    clearTimeout(timer);
  }
}
