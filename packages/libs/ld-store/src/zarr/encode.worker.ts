import { serveTasks } from "@ldpipe/io";
import { encodeChunk, type EncodedChunk, type PlainChunk } from "./encode.ts";

serveTasks<PlainChunk, EncodedChunk>(async (chunk) => ({ value: await encodeChunk(chunk) }));
