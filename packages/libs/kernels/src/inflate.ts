import { callInBackground } from "./call.ts";
import { kernelName, loadAddon } from "./select.ts";

/** Each inflates a series of gzip members, checks their CRCs, and tells whether they filled `to` exactly. */
export interface SystemInflate {
  now(members: Uint8Array, to: Uint8Array): boolean;
  inBackground(members: Uint8Array, to: Uint8Array): Promise<boolean>;
}

/** The system's libdeflate, if an add-on is in use and has found it. */
export function systemInflate(): SystemInflate | undefined {
  const addon = kernelName() === "wasm" ? undefined : loadAddon(kernelName());
  if (!addon?.can_inflate?.()) return undefined;
  const argumentsOf = (members: Uint8Array, to: Uint8Array) => [members, members.length, to, to.length];
  return {
    now: (members, to) => addon.inflate_members!(...argumentsOf(members, to)) === 1,
    inBackground: async (members, to) => (await callInBackground("inflate_members", argumentsOf(members, to))) === 1,
  };
}
