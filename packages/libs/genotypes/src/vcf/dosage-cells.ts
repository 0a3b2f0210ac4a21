import { NEWLINE, TAB } from "../fields.ts";
import { DOSAGE_UNIT, MISSING_DOSAGE } from "../source.ts";

const GT_BYTES = 3;
/** Enough for the longest dosage with its colon: `:1.23456`. */
const SLOT_BYTES = 8;
const MOST_DECIMALS = 5;

/** The fewest decimals that read back as the same dosage. */
export function dosageText(dosage: number): string {
  if (dosage === MISSING_DOSAGE) return ".";
  let text = "";
  for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
    text = (dosage / DOSAGE_UNIT).toFixed(decimals);
    if (Math.round(Number(text) * DOSAGE_UNIT) === dosage) break;
  }
  return text;
}

/** Turns a record's cells of GT into cells of GT:DS. */
export class DosageCellWriter {
  /** The text of each dosage that has been met, and its length. */
  private readonly slots = Buffer.alloc(SLOT_BYTES * (MISSING_DOSAGE + 1));
  private readonly words = new Uint32Array(this.slots.buffer);
  private readonly lengths = new Uint8Array(MISSING_DOSAGE + 1);
  private readonly text: Uint8Array;
  private readonly view: DataView;

  constructor(samples: number) {
    this.text = new Uint8Array(samples * (GT_BYTES + SLOT_BYTES + 1));
    this.view = new DataView(this.text.buffer);
  }

  /** `cells` has each GT in a word. Gives the sample columns and the newline, valid until the next call. */
  format(cells: Uint32Array, dosages: Uint16Array): Uint8Array {
    const { words, lengths, text, view } = this;
    let end = 0;
    for (let sample = 0; sample < dosages.length; sample++) {
      const dosage = dosages[sample]!;
      const length = (lengths[dosage] ||= this.slots.write(`:${dosageText(dosage)}`, SLOT_BYTES * dosage));
      view.setUint32(end, cells[sample]!, true);
      view.setUint32(end + GT_BYTES, words[2 * dosage]!, true);
      view.setUint32(end + GT_BYTES + 4, words[2 * dosage + 1]!, true);
      end += GT_BYTES + length;
      text[end++] = TAB;
    }
    text[end - 1] = NEWLINE;
    return text.subarray(0, end);
  }
}
