import { dirname } from "node:path";
import { ROOT } from "./shell.ts";

/** An environment that has the commands installed in `prefix`, and neither the checkout's nor npm's settings for it. */
export function outsideCheckout(prefix, settings = {}, nodeFolder = dirname(process.execPath)) {
  const scriptSettings = Object.keys(process.env).filter((name) =>
    /^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  );
  const path = process.env.PATH.split(":").filter((folder) => !folder.includes("node_modules"));
  const PATH = [`${prefix}/bin`, nodeFolder, ...path].join(":");
  return { env: { ...Object.fromEntries(scriptSettings.map((name) => [name, undefined])), PATH, ROOT, ...settings } };
}
