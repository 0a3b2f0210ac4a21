import { Socket, type OnReadOpts, type SocketConstructorOpts } from "node:net";

/** A pipe gives 64 kB at a time, and each chunk has a cost for every reader that it passes. So reads are gathered. */
const CHUNK_BYTES = 1 << 19;
const LEAST_READ_BYTES = 1 << 16;
/** What has come is handed on after this long, however little it is. */
const MAX_WAIT_MS = 10;

/** Reads a pipe or a socket. Unlike a blocking read, it lets signals and exit through while the writer is silent. */
export class PipeReader {
  private readonly socket: Socket;
  /** The bytes from `start` up to `end` are yet to be handed on, and the next read goes after them. */
  private slab = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private start = 0;
  private end = 0;
  private readonly full: Buffer[] = [];
  private hasEnded = false;
  private failure: Error | undefined;
  private timer: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  constructor(fd: number) {
    const onread: OnReadOpts = { buffer: () => this.slab.subarray(this.end), callback: (bytes) => this.add(bytes) };
    this.socket = new Socket({ fd, readable: true, writable: false, onread } as SocketConstructorOpts);
    this.socket.on("error", (error) => this.stop(error));
    this.socket.on("end", () => this.stop());
    this.socket.on("close", () => this.stop(this.hasEnded ? undefined : new Error("it was closed before its end")));
  }

  async *chunks(): AsyncGenerator<Buffer> {
    try {
      while (!this.hasEnded || this.full.length > 0 || this.end > this.start) {
        if (this.full.length === 0 && !this.hasEnded) await this.wait();
        const chunk = this.full.shift() ?? this.slab.subarray(this.start, (this.start = this.end));
        if (chunk.length > 0) yield chunk;
      }
      if (this.failure) throw this.failure;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.socket.destroy();
  }

  /** False pauses the socket. */
  private add(bytes: number): boolean {
    this.end += bytes;
    if (this.slab.length - this.end >= LEAST_READ_BYTES) {
      if (this.wake) this.timer ??= setTimeout(this.wake, MAX_WAIT_MS);
      return true;
    }
    this.full.push(this.slab.subarray(this.start, this.end));
    [this.slab, this.start, this.end] = [Buffer.allocUnsafeSlow(CHUNK_BYTES), 0, 0];
    this.wake?.();
    return false;
  }

  private stop(failure?: Error): void {
    this.hasEnded = true;
    this.failure ??= failure;
    this.wake?.();
  }

  private async wait(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      if (this.end > this.start) this.timer = setTimeout(resolve, MAX_WAIT_MS);
      this.socket.resume();
    });
    clearTimeout(this.timer);
    this.timer = this.wake = undefined;
  }
}
