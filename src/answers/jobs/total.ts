// Adds up a measure over the whole table. For a plain answer, that is the sum of all groups' sums, and needs no groups.

import type { Measure } from "../../queries/definition.ts";
import type { Accumulators } from "../exact_sum.ts";
import type { OpenJob, TotalJob } from "./job.ts";

function sumPresent(values: Float64Array, count: number): number {
  let sum = 0;
  for (let row = 0; row < count; row++) {
    if (values[row] >= 0) sum += values[row];
  }
  return sum;
}

export function totalName(measure: Measure): string {
  return `total ${measure}`;
}

export function openTotal({ measure, series }: TotalJob, accumulators: Accumulators): OpenJob {
  const total = accumulators.of(totalName(measure));
  return { series: [series], add: (columns, count) => total.add(sumPresent(columns[series], count)) };
}
