import { main } from "@ldpipe/cli";
import { ldPrune } from "./command.ts";

void main(ldPrune);
