import { DataError } from "../errors.ts";

const WAY_OUT = "copy or download it again";

export function truncated(file: string, evidence: string): DataError {
  return new DataError(`the file is truncated: ${evidence}; ${WAY_OUT}`, { file });
}

export function damaged(file: string, format: string, cause: unknown): DataError {
  const evidence = cause instanceof Error ? cause.message : String(cause);
  return new DataError(`the ${format} data are damaged (${evidence}); ${WAY_OUT}`, { file });
}
