import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export interface InstalledCommand {
  readonly name: string;
  readonly description: string;
  readonly script: string;
}

/** The other commands. Their packages lie beside this one, in a checkout and in an install alike. */
export function installedCommands(): InstalledCommand[] {
  const folder = fileURLToPath(new URL("../../..", import.meta.url));
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== "ldpipe")
    .map(({ name }) => {
      const { description } = JSON.parse(readFileSync(join(folder, name, "package.json"), "utf8")) as {
        description: string;
      };
      return { name, description, script: join(folder, name, "bin.cjs") };
    });
}
