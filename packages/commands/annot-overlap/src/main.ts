import { main } from "@ldpipe/cli";
import { annotOverlap } from "./command.ts";

await main(annotOverlap);
