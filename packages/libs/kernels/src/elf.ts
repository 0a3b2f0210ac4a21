import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/** The header of a 64-bit little-endian ELF file: how it starts, and where it describes the table of sections. */
const HEADER = { bytes: 64, start: "\x7fELF\x02\x01", tableOffset: 40, entryBytes: 58, entries: 60 };

/** True for a shared library that has lost its end, where its table of sections lies. Loading it kills the process. */
export function isCutShort(path: string): boolean {
  const header = Buffer.alloc(HEADER.bytes);
  const fd = openSync(path, "r");
  try {
    readSync(fd, header);
    if (!header.toString("latin1").startsWith(HEADER.start)) return false;
    const tableBytes = header.readUInt16LE(HEADER.entryBytes) * header.readUInt16LE(HEADER.entries);
    return header.readUInt32LE(HEADER.tableOffset) + tableBytes > fstatSync(fd).size;
  } finally {
    closeSync(fd);
  }
}
