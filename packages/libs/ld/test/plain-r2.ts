/** r² of allele counts over the samples called at both variants, from whole numbers; NaN where there is none. */
export function plainR2(first, second) {
  const pairs = first.flatMap((x, at) =>
    x && second[at] ? [[x, second[at]].map((call) => call.first + call.second)] : [],
  );
  const sum = (of) => pairs.reduce((total, pair) => total + of(pair), 0);
  const moment = (a, b) =>
    pairs.length * sum((pair) => pair[a] * pair[b]) - sum((pair) => pair[a]) * sum((pair) => pair[b]);
  return moment(0, 1) ** 2 / (moment(0, 0) * moment(1, 1));
}
