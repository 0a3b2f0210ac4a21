import { main } from "@ldpipe/cli";
import { ldCompute } from "./command.ts";

void main(ldCompute);
