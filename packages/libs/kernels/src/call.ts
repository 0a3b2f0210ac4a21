import { kernelName, loadAddon, type KernelName } from "./select.ts";
import { createWorkspace, type Workspace } from "./workspace.ts";

const ALIGNMENT = 64;

let scratch: Workspace<{ bytes: [typeof Uint8Array, number] }> | undefined;

/**
 * Calls a C function on ordinary typed arrays. An add-on works on them in place. WebAssembly works on copies, and
 * `changed` is copied back.
 */
export function callOnArrays(
  name: string,
  args: readonly (number | ArrayBufferView)[],
  changed?: ArrayBufferView,
  kernel: KernelName = kernelName(),
): number {
  if (kernel !== "wasm") return loadAddon(kernel)![name]!(...args);

  const room = (arg: number | ArrayBufferView): number =>
    typeof arg === "number" ? 0 : Math.ceil(arg.byteLength / ALIGNMENT) * ALIGNMENT;
  const needed = args.reduce<number>((sum, arg) => sum + room(arg), 0);
  if (!scratch || scratch.arrays.bytes.length < needed) {
    scratch = createWorkspace({ bytes: [Uint8Array, Math.ceil(needed * 1.5)] }, "wasm");
  }
  const { bytes } = scratch.arrays;
  let end = 0;
  const copies = args.map((arg) => {
    if (typeof arg === "number") return arg;
    const copy = bytes.subarray(end, end + arg.byteLength);
    copy.set(bytesOf(arg));
    end += room(arg);
    return copy;
  });
  const result = scratch.call(name, ...copies);
  if (changed) bytesOf(changed).set(copies[args.indexOf(changed)] as Uint8Array);
  return result;
}

type Background = { inBackground(...args: unknown[]): Promise<number> };

/** Keeps the arrays of background work from being collected. */
const inUse = new Set<unknown>();

/** Calls a C function of an add-on on one of Node's background threads. Its arrays must be left alone meanwhile. */
export async function callInBackground(
  name: string,
  args: readonly (number | ArrayBufferView)[],
  kernel: KernelName = kernelName(),
): Promise<number> {
  inUse.add(args);
  try {
    return await (loadAddon(kernel)![name] as unknown as Background).inBackground(...args);
  } finally {
    inUse.delete(args);
  }
}

/** The bytes of a typed array, without a copy. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
