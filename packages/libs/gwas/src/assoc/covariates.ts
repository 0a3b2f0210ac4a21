import type { Covariate } from "@ldpipe/cohort";
import { counted, DataError, type Report } from "@ldpipe/io";
import { Basis, dot, isConstant } from "@ldpipe/stats";

/** Categories count one for each level but the first. Time grows with the square of this. */
const MAX_TERMS = 500;
/** A covariate whose removal leaves more than this share of another's variance is one of those that determine it. */
const INVOLVED = 1e-8;

interface Term {
  readonly name: string;
  readonly columns: readonly Float64Array[];
}

export function pickRows(values: Float64Array, picks: Uint32Array): Float64Array {
  const picked = new Float64Array(picks.length);
  for (let row = 0; row < picks.length; row++) picked[row] = values[picks[row]!]!;
  return picked;
}

/** Spans the covariates over the samples at `picks`, which have the phenotypes that `subject` names. */
export function covariateBasis(
  covariates: readonly Covariate[],
  picks: Uint32Array,
  subject: string,
  report: Report,
): Basis {
  const varying = covariates
    .map((covariate) => ({ ...covariate, values: pickRows(covariate.values, picks) }))
    .filter(({ name, values }) => {
      if (!isConstant(values)) return true;
      report.warn(`the covariate ${name} is the same in all samples that have ${subject}, and is left out`);
      return false;
    });
  refuseTooMany(varying, picks.length, subject);
  const terms = varying.map(({ name, values, levels }) => ({ name, columns: levels ? indicators(values) : [values] }));
  const basis = new Basis(picks.length);
  terms.forEach((term, at) => {
    // Some levels of a category may repeat those of another, as batches do within centres.
    if (addTerm(basis, term)) return;
    const others = determining(term, terms.slice(0, at), picks.length);
    throw new DataError(
      `the covariate ${term.name} is collinear with ${others.join(", ")} in the samples that have ${subject}; ` +
        "leave one of them out",
    );
  });
  return basis;
}

function refuseTooMany(covariates: readonly Covariate[], samples: number, subject: string): void {
  const terms = covariates.reduce((sum, { values, levels }) => sum + (levels ? new Set(values).size - 1 : 1), 0);
  if (terms > MAX_TERMS) {
    throw new DataError(`the covariates make ${counted(terms, "term")}, and the limit is ${MAX_TERMS}; choose fewer`);
  }
  if (samples < terms + 3) {
    const needed = `a test with ${counted(terms, "covariate term")} needs ${terms + 3}`;
    throw new DataError(`only ${counted(samples, "sample")} can be used for ${subject}, and ${needed}`);
  }
}

/** One column for each level that occurs but the first. */
function indicators(values: Float64Array): Float64Array[] {
  return [...new Set(values)].slice(1).map((level) => values.map((value) => Number(value === level)));
}

/** False if the term adds nothing. */
function addTerm(basis: Basis, { columns }: Term): boolean {
  return columns.filter((column) => basis.add(column)).length > 0;
}

/** The names of the `earlier` terms without which `term` would add something. */
function determining(term: Term, earlier: readonly Term[], rows: number): string[] {
  const variance = (residual: Float64Array | undefined): number => (residual ? dot(residual, residual) : 0);
  const needed = earlier.filter((candidate) => {
    const others = new Basis(rows);
    for (const other of earlier) if (other !== candidate) addTerm(others, other);
    return term.columns.some(
      (column) => variance(others.residual(column)) > INVOLVED * variance(new Basis(rows).residual(column)),
    );
  });
  return (needed.length > 0 ? needed : earlier).map(({ name }) => name);
}
