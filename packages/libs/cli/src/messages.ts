import { errorCode, type Listener } from "@ldpipe/io";
import { fstatSync, writeSync } from "node:fs";

const STANDARD_ERROR = 2;
const PROGRESS_INTERVAL_MS = 250;
const FULL_PIPE_PAUSE_MS = 5;
const LONGEST_LINE = 2000;
const CLEAR_LINE = "\r\x1b[K";

/** Writes to a standard stream at once. A reader that has gone away is no reason to fail. */
export function print(fd: number, text: string): void {
  for (let bytes = Buffer.from(text); bytes.length > 0;) {
    try {
      bytes = bytes.subarray(writeSync(fd, bytes));
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") return; // There is nowhere left to say so.
      // Another program has made the pipe non-blocking, and it is full.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

/** A command's standard error. Each line starts with the command's name, since the stages of a pipe share it. */
export class Messages implements Listener {
  private readonly showsProgress: boolean;
  private progressDue = Date.now() + PROGRESS_INTERVAL_MS;
  private hasProgressLine = false;

  constructor(
    private readonly command: string,
    private readonly quiet = false,
  ) {
    // The first test spares loading Node's terminal support where standard error is a file or a pipe.
    this.showsProgress = !quiet && fstatSync(STANDARD_ERROR).isCharacterDevice() && process.stderr.isTTY;
  }

  error(message: string): void {
    this.say(`error: ${message}`);
  }

  warn(message: string): void {
    this.say(`warning: ${message}`);
  }

  note(message: string): void {
    if (!this.quiet) this.say(message);
  }

  progress(summary: () => string): void {
    if (!this.showsProgress || Date.now() < this.progressDue) return;
    this.progressDue = Date.now() + PROGRESS_INTERVAL_MS;
    this.hasProgressLine = true;
    print(STANDARD_ERROR, CLEAR_LINE + printable(`${this.command}: ${summary()}`).slice(0, process.stderr.columns - 1));
  }

  endProgress(): void {
    if (this.hasProgressLine) print(STANDARD_ERROR, CLEAR_LINE);
    this.hasProgressLine = false;
  }

  private say(message: string): void {
    this.endProgress();
    print(STANDARD_ERROR, `${this.command}: ${printable(message).split("\n").map(shortened).join("\n")}\n`);
  }
}

/** Names from files reach messages, and must not drive the terminal. */
function printable(message: string): string {
  return message.replace(/(?![\n\t])\p{Cc}/gu, "?");
}

/** A damaged file can make a name of any length. The cause and the way out are at the two ends. */
function shortened(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE / 4)} … ${line.slice(-LONGEST_LINE / 4)}` : line;
}
