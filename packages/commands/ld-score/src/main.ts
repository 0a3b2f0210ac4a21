import { main } from "@ldpipe/cli";
import { ldScore } from "./command.ts";

void main(ldScore);
