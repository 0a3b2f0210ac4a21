import { DataError } from "@ldpipe/io";

export const WAY_OUT = "copy or make the store again";

/** A chunk that cannot be read. `fault` completes "the chunk …". */
export class ChunkError extends DataError {
  constructor(
    readonly file: string,
    readonly fault: string,
    readonly isMissing = false,
  ) {
    super(`the chunk ${fault}; ${WAY_OUT}`, { file });
  }
}

/** The innermost message of an error that zarrita has wrapped. */
export function describeCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause === undefined ? error.message : describeCause(error.cause);
}
