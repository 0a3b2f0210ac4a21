// npm runs this after `npm ci`, and in its temporary clone during `npm install -g git+…`.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";

const env = process.env;
const isGlobalGitInstall =
  env._PACOTE_NO_PREPARE_ && (env.npm_config_global === "true" || env.npm_config_location === "global");

// npm links the global package to its temporary clone, unpacks through the link, and then deletes the clone.
if (isGlobalGitInstall) {
  const link = `${env.npm_config_global_prefix}/lib/node_modules/${env.npm_package_name}`;
  if (lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(link) === realpathSync(".")) {
    unlinkSync(link);
    mkdirSync(link);
  }
}

// That clone has no dependencies either. The workspaces' own are enough to build; nx and the linters stay out.
if (!existsSync("node_modules/esbuild") && env.npm_execpath) {
  const where = ["--global=false", "--location=project", "--prefix=."];
  const what = ["--workspaces", "--include=dev", "--ignore-scripts"];
  execFileSync(process.execPath, [env.npm_execpath, "ci", ...where, ...what], {
    stdio: "inherit",
    env: { ...env, npm_config_allow_scripts: "" },
  });
}

await import("./build/index.mjs");
