import { main } from "@ldpipe/cli";
import { command } from "./command.ts";

await main(command);
