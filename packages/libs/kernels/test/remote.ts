import { readSync, writeFileSync } from "node:fs";

const doubles = (...numbers) => Buffer.from(Float64Array.from(numbers).buffer);

/** Stands in for an add-on, by sending each call to serve.c through a pair of FIFOs. */
export function remoteAddon(requests: number, replies: number) {
  const receive = (buffer) => {
    const bytes = new Uint8Array(buffer);
    for (let at = 0, count; at < bytes.length; at += count) {
      if ((count = readSync(replies, bytes, at, bytes.length - at, null)) === 0) throw new Error("the kernel has died");
    }
    return buffer;
  };

  const call = (name, args) => {
    const buffers = [...new Set(args.filter(ArrayBuffer.isView).map(({ buffer }) => buffer))];
    const request = [
      Buffer.from(name.padEnd(32, "\0")),
      doubles(buffers.length),
      ...buffers.flatMap((buffer) => [doubles(buffer.byteLength), Buffer.from(buffer)]),
      doubles(args.length),
      ...args.map((arg) =>
        typeof arg === "number" ? doubles(-1, arg) : doubles(buffers.indexOf(arg.buffer), arg.byteOffset),
      ),
    ];
    writeFileSync(requests, Buffer.concat(request));
    const [result] = new Float64Array(receive(new ArrayBuffer(8)));
    buffers.forEach(receive);
    return result;
  };
  return new Proxy(
    {},
    {
      get:
        (_, name) =>
        (...args) =>
          call(name, args),
    },
  );
}
