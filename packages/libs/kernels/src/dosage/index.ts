export { DOSAGE_PAGE_VARIANTS, dosagePageBytes, newDosagePage, writeDosages } from "./page.ts";
export { correlateDosages, type DosagePass, type DosageRows } from "./rows.ts";
