import { serveTasks } from "@ldpipe/io";
import { correlateDosages, type DosagePass } from "@ldpipe/kernels";

serveTasks((pass: DosagePass) => {
  const value = correlateDosages(pass);
  return { value, transfer: [value.r.buffer as ArrayBuffer, value.n.buffer as ArrayBuffer] };
});
