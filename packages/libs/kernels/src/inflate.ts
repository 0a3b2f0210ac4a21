import { kernelName, loadAddon } from "./select.ts";

/** Each inflates a series of gzip members, checks their CRCs, and tells whether they filled `to` exactly. */
export interface SystemInflate {
  now(members: Uint8Array, to: Uint8Array): boolean;
  inBackground(members: Uint8Array, to: Uint8Array): Promise<boolean>;
}

type Background = { inBackground(...args: unknown[]): Promise<number> };

/** Keeps the arrays of background work from being collected. */
const inUse = new Set<Uint8Array[]>();

/** The system's libdeflate, if an add-on is in use and has found it. */
export function systemInflate(): SystemInflate | undefined {
  const addon = kernelName() === "wasm" ? undefined : loadAddon(kernelName());
  if (!addon?.can_inflate?.()) return undefined;
  const inflate = addon.inflate_members as NonNullable<typeof addon.inflate_members> & Background;
  return {
    now: (members, to) => inflate(members, members.length, to, to.length) === 1,
    async inBackground(members, to) {
      const arrays = [members, to];
      inUse.add(arrays);
      try {
        return (await inflate.inBackground(members, members.length, to, to.length)) === 1;
      } finally {
        inUse.delete(arrays);
      }
    },
  };
}
