import { main } from "@ldpipe/cli";
import { annotOverlap } from "./command.ts";

void main(annotOverlap);
