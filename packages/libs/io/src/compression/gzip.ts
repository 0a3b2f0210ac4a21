import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { errorCode } from "../errors.ts";
import { damaged, truncated } from "./faults.ts";

export async function* inflateGzip(chunks: AsyncIterable<Buffer>, file: string): AsyncGenerator<Buffer> {
  // A failure anywhere in the pipeline also fails the loop over its last stage.
  const inflated = pipeline(chunks, createGunzip({ chunkSize: 1 << 20 }), () => {});
  try {
    yield* inflated;
  } catch (error) {
    const code = errorCode(error);
    if (code === "Z_BUF_ERROR") throw truncated(file, "its gzip data stop short");
    throw code?.startsWith("Z_") ? damaged(file, "gzip", error) : error;
  }
}
