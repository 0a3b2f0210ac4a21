import { kernelName, loadAddon } from "./select.ts";

/** 1.3.0, whose frames record their size. */
const OLDEST_VERSION = 10300;

/** Each writes into `to`, and gives the number of bytes written, or -1 for damaged data or too little room. */
export interface SystemZstd {
  compress(from: Uint8Array, to: Uint8Array, level: number): number;
  decompress(from: Uint8Array, to: Uint8Array): number;
}

/** The system's libzstd, if an add-on is in use and has found it. */
export function systemZstd(): SystemZstd | undefined {
  const addon = kernelName() === "wasm" ? undefined : loadAddon(kernelName());
  if (!addon?.zstd_version_at_least?.(OLDEST_VERSION)) return undefined;
  return {
    compress: (from, to, level) => addon.zstd_compress!(from, from.length, to, to.length, level),
    decompress: (from, to) => addon.zstd_decompress!(from, from.length, to, to.length),
  };
}
