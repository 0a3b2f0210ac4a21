// Memory for decoded chunks. Using it again saves page faults and garbage collection, a tenth of the time of a stream.

const MOST_SPARE = 4;
const made = new WeakSet<ArrayBufferLike>();
const spare: ArrayBufferLike[] = [];

/** Bytes with any content. */
export function takeRoom(length: number): Buffer {
  const at = spare.findIndex(({ byteLength }) => byteLength === length);
  const bytes = at < 0 ? Buffer.allocUnsafeSlow(length) : Buffer.from(spare.splice(at, 1)[0]!);
  made.add(bytes.buffer);
  return bytes;
}

/** Says that nothing will read these values again. Memory that is not from `takeRoom` is left alone. */
export function giveBack({ buffer }: ArrayBufferView): void {
  if (made.delete(buffer) && spare.push(buffer) > MOST_SPARE) spare.shift();
}
