import { serveTasks } from "@ldpipe/io";
import type { Task } from "./fit/model.ts";

// Under a static import, esbuild leaves ld-store's constants unset here: it drops the index that would set them.
const fitter = import("./fit/fit-part.ts").then(({ PartFitter }) => new PartFitter());

serveTasks(async (task: Task) => ({ value: await (await fitter).fit(task) }));
