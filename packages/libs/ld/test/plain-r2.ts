/** r² of allele counts over the samples called at both variants, from whole numbers; NaN where there is none. */
export function plainR2(first, second) {
  let [n, sumX, sumY, sumXX, sumYY, sumXY] = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < first.length; at++) {
    if (!first[at] || !second[at]) continue;
    const x = first[at].first + first[at].second;
    const y = second[at].first + second[at].second;
    n++;
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumYY += y * y;
    sumXY += x * y;
  }
  return (n * sumXY - sumX * sumY) ** 2 / ((n * sumXX - sumX ** 2) * (n * sumYY - sumY ** 2));
}
