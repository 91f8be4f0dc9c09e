// Joins. A lookup has a word for each key of its range: 0, or the right table's v2 plus one. It needs no lock, as
// each key is stored once, and all are stored before the first is looked up.

import { figureName } from "../../queries/definitions.ts";
import type { Sums } from "../exact_sum.ts";
import type { LookupJob, OpenJob } from "./job.ts";

function store(lookup: Int32Array, firstKey: number, keys: Float64Array, measures: Float64Array): void {
  const size = lookup.length;
  for (let row = 0; row < keys.length; row++) {
    const index = keys[row] - firstKey;
    if (index >= 0 && index < size) lookup[index | 0] = measures[row] + 1;
  }
}

type Matches = Record<"count" | "v1" | "v2", number>;

/** A null key is below every range. */
function lookUp(lookup: Int32Array, firstKey: number, keys: Float64Array, measures: Float64Array): Matches {
  const size = lookup.length;
  let count = 0;
  let v1 = 0;
  let v2 = 0;
  for (let row = 0; row < keys.length; row++) {
    const index = keys[row] - firstKey;
    if (index < 0 || index >= size) continue;
    const stored = lookup[index | 0];
    // A branch on the loaded word would keep the cache misses from overlapping.
    const matches = -stored >>> 31;
    count += matches;
    v2 += stored - matches;
    if (measures[row] >= 0) v1 += measures[row] * matches;
  }
  return { count, v1, v2 };
}

export function openLookup(job: LookupJob, memory: SharedArrayBuffer, sums: Sums): OpenJob {
  const { right, keySeries, measureSeries, firstKey } = job;
  const lookup = new Int32Array(memory, job.lookup.offset, job.lookup.bytes / 4);
  return {
    series: [keySeries, measureSeries],
    add(columns): void {
      if (job.kind === "store") return store(lookup, firstKey, columns[keySeries], columns[measureSeries]);
      const matches = lookUp(lookup, firstKey, columns[keySeries], columns[measureSeries]);
      for (const figure of ["count", "v1", "v2"] as const) {
        sums.of(figureName({ kind: "matches", right, of: figure })).addWhole(matches[figure]);
      }
    },
  };
}
