import { statSync } from "node:fs";

/** Stands for standard input or standard output wherever a path may. */
export const STANDARD_STREAM = "-";

/** What is at `path`, following links: undefined for nothing, and "other" for a device or a pipe. */
export function kindOfPath(path: string): "file" | "folder" | "other" | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
  } catch {
    return undefined;
  }
}
