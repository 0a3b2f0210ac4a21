import { main } from "@ldpipe/cli";
import { ldScore } from "./command.ts";

await main(ldScore);
