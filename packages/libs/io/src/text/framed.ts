// The framing that the genotype stream and the LD row stream share:
//
//     ##ldpipe-KIND=VERSION
//     ##key=value                any number
//     #name<TAB>name…
//     rows…
//     ##end
import { DataError, quote } from "../errors.ts";
import type { Input } from "../input/input.ts";
import { headText } from "./blocks.ts";
import { LineScanner } from "./scanner.ts";

export interface StreamFormat {
  /** The word after `##ldpipe-`. */
  readonly kind: string;
  /** The version that is written, and the newest that is read. */
  readonly version: number;
}

export const STREAM_END = "##end\n";
const HASH = 35;

export function isStream(input: Input, { kind }: StreamFormat): boolean {
  return headText(input).startsWith(`##ldpipe-${kind}=`);
}

/** Everything before the rows. Each of `lines` is a `key=value`. */
export function streamHeader(format: StreamFormat, lines: readonly string[], columns: readonly string[]): string {
  const all = [`ldpipe-${format.kind}=${format.version}`, ...lines];
  return `${all.map((line) => `##${line}\n`).join("")}#${columns.join("\t")}\n`;
}

/**
 * Reads a stream's rows as `LineScanner` does, and fails unless `##end` follows them. A row's own parser should throw
 * `error`, which knows when the true cause is a stream cut in mid-row.
 */
export class StreamScanner extends LineScanner {
  /** Each `##` line after the first, without its `##`. */
  readonly headerLines: { readonly text: string; readonly line: number }[] = [];
  columns: readonly string[] = [];
  private inRows = false;
  private hasEnded = false;

  static async open(input: Input, format: StreamFormat): Promise<StreamScanner> {
    const stream = new StreamScanner(input);
    await stream.readHeader(format);
    return stream;
  }

  override next(): boolean {
    while (super.next()) {
      if (!this.inRows) return true;
      if (this.hasEnded)
        throw super.error("text follows ##end; streams cannot be joined with cat, so give each as a file");
      if (this.bytes[this.start] !== HASH) return true;
      if (this.text().trimEnd() !== STREAM_END.trimEnd())
        throw this.error(`${quote(this.text())} stands among the rows`);
      this.hasEnded = true;
    }
    return false;
  }

  override async fill(): Promise<boolean> {
    if (await super.fill()) return true;
    if (!this.hasEnded) throw this.cutShort();
    return false;
  }

  override error(cause: string): DataError {
    return this.isUnterminated ? this.cutShort() : super.error(cause);
  }

  private cutShort(): DataError {
    return super.error(
      "the stream stops without its ##end line: the command that wrote it failed, or it was truncated",
    );
  }

  private async readHeader({ kind, version }: StreamFormat): Promise<void> {
    await this.advance();
    const found = new RegExp(`^##ldpipe-${kind}=([1-9]\\d*)$`).exec(this.text().trim())?.[1];
    if (found === undefined) throw this.error(`expected ##ldpipe-${kind}=${version}, found ${quote(this.text())}`);
    if (Number(found) > version) {
      throw this.error(
        `the stream has format version ${found}, and this release reads up to ${version}; upgrade ldpipe`,
      );
    }
    while ((await this.advance()) && this.text(this.start, this.start + 2) === "##") {
      this.headerLines.push({ text: this.text(this.start + 2), line: this.line });
    }
    if (this.bytes[this.start] !== HASH) {
      throw this.error(
        "the #chrom line that names the columns is missing; a filter must keep the lines that start with #",
      );
    }
    this.columns = this.text(this.start + 1)
      .trimEnd()
      .split("\t");
    this.inRows = true;
  }
}
