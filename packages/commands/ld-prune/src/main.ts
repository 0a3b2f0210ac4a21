import { main } from "@ldpipe/cli";
import { ldPrune } from "./command.ts";

await main(ldPrune);
