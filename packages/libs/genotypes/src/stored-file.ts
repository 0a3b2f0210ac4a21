import { DataError, withFile } from "@ldpipe/io";
import { closeSync, openSync, readSync, statSync } from "node:fs";

/** A file that is read at any place. It is held open only from `open` to `close`, so that a job may have thousands. */
export class StoredFile {
  readonly size: number;
  private fd: number | undefined;

  constructor(readonly path: string) {
    this.size = withFile("read", path, () => statSync(path).size);
  }

  open(): void {
    this.fd = withFile("read", this.path, () => openSync(this.path, "r"));
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  read(start: number, length: number): Buffer {
    if (start + length > this.size) throw this.error("it ends within its header, so it is truncated");
    const bytes = Buffer.allocUnsafe(length);
    const isOpen = this.fd !== undefined;
    if (!isOpen) this.open();
    try {
      this.readInto(bytes, 0, start, length);
    } finally {
      if (!isOpen) this.close();
    }
    return bytes;
  }

  /** The file must be open. */
  readInto(bytes: Uint8Array, at: number, start: number, length: number): void {
    if (withFile("read", this.path, () => readSync(this.fd!, bytes, at, length, start)) !== length) {
      throw this.error("the file was cut short while it was being read");
    }
  }

  error(cause: string): DataError {
    return new DataError(cause, { file: this.path });
  }
}
