import { main } from "@ldpipe/cli";
import { ldCompute } from "./command.ts";

await main(ldCompute);
