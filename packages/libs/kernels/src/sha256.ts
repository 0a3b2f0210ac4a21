import { kernelName, loadAddon, type KernelName } from "./select.ts";

/** The SHA-256 of some bytes in hex, where an add-on can give it. */
export function systemSha256(bytes: Uint8Array, kernel: KernelName = kernelName()): string | undefined {
  const digest = Buffer.allocUnsafe(32);
  const isDone = kernel !== "wasm" && bytes.length > 0 && loadAddon(kernel)!.hash_sha256!(bytes, bytes.length, digest);
  return isDone ? digest.toString("hex") : undefined;
}
