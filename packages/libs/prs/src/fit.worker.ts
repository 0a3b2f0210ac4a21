import { serveTasks } from "@ldpipe/io";
import { PartFitter } from "./fit/fit-part.ts";
import type { Task } from "./fit/model.ts";

const fitter = new PartFitter();

serveTasks(async (task: Task) => ({ value: await fitter.fit(task) }));
