import { describeVariant } from "@ldpipe/genome";
import type { GenotypeSource, GenotypeVariant } from "@ldpipe/genotypes";
import { DataError, parseNumber, quote } from "@ldpipe/io";
import type { DosageMoments } from "@ldpipe/kernels";

/** The INFO keys under which Minimac, Beagle, and IMPUTE or GLIMPSE write imputation quality. */
export const INFO_KEYS = ["R2", "DR2", "INFO"] as const;

/** Reads the quality that a variant's INFO states; NaN where it states none. */
export function statedQuality(
  { name: file, header }: Pick<GenotypeSource, "name" | "header">,
  ownKey: string | undefined,
): (variant: GenotypeVariant) => number {
  const column = header.extraColumns.indexOf("info");
  if (column < 0) return () => NaN;
  const keys = ownKey === undefined ? INFO_KEYS : [ownKey];
  return (variant) => {
    for (const key of keys) {
      const text = infoValue(variant.extra![column]!, key);
      if (text === undefined || /^(\.|-?nan?|-)$/i.test(text)) continue;
      const quality = parseNumber(text);
      if (!Number.isNaN(quality)) return quality;
      const cause = `${describeVariant(variant)} has ${quote(`${key}=${text}`)} in INFO, which is not one number`;
      throw new DataError(`${cause}; name the key of imputation quality with --info-key`, { file });
    }
    return NaN;
  };
}

function infoValue(info: string, key: string): string | undefined {
  for (let at = info.indexOf(key); at >= 0; at = info.indexOf(key, at + 1)) {
    if ((at > 0 && info[at - 1] !== ";") || info[at + key.length] !== "=") continue;
    const end = info.indexOf(";", at);
    return info.slice(at + key.length + 1, end < 0 ? undefined : end);
  }
  return undefined;
}

/** MaCH's r²: the variance of the dosages, over that of certain genotypes at their frequency. NaN for plain calls. */
export function dosageQuality({ count, sum, squares, hasFractions }: DosageMoments, ploidy: 1 | 2): number {
  if (!hasFractions) return NaN;
  const mean = sum / count;
  return (ploidy * Math.max(0, squares / count - mean * mean)) / (mean * (2 - mean));
}
