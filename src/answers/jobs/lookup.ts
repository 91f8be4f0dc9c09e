// A join by lookup: one job stores the right table in an array by key, and another looks each row of lhs up in it. No
// lock is needed, as each key is stored once, and all are stored before the first is looked up.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import { joinRowSet } from "../../queries/join_queries.ts";
import { type Emit, spareValues } from "../result_batch.ts";
import type { Lookup, LookupJob, OpenJob, StoreJob } from "./job.ts";
import { gatherRows, seriesOf } from "./table_rows.ts";

const [matches, misses, places] = [0, 1, 2].map(() => new Int32Array(MAX_SLICE_ROWS));

function wordsOf({ region }: Lookup, memory: SharedArrayBuffer): Int32Array {
  return new Int32Array(memory, region.offset, region.bytes / 4);
}

function store(words: Int32Array, lookup: Lookup, word: number, keys: Float64Array, values: Float64Array): void {
  const { firstKey, stored: { length: width } } = lookup;
  for (let row = 0; row < keys.length; row++) {
    const place = (keys[row] - firstKey) * width + word;
    if (place >= 0 && place < words.length) words[place | 0] = values[row] + 1;
  }
}

export function openStore({ lookup }: StoreJob, memory: SharedArrayBuffer): OpenJob {
  const { keySeries, stored } = lookup;
  const words = wordsOf(lookup, memory);
  return {
    series: [keySeries, ...stored.map(({ series }) => series)],
    add: (columns) =>
      stored.forEach(({ series }, word) => store(words, lookup, word, columns[keySeries], columns[series])),
  };
}

/**
 * Fills `matches` and `misses` with rows. Keys outside the lookup's range are left to another shard, and null keys to
 * the first.
 */
function lookUp(words: Int32Array, lookup: Lookup, keys: Float64Array): [matched: number, missed: number] {
  const { firstKey, stored: { length: width } } = lookup;
  let matched = 0;
  let missed = 0;
  for (let row = 0; row < keys.length; row++) {
    const place = (keys[row] - firstKey) * width;
    if (place < 0 || place >= words.length) {
      if (place < 0 && firstKey === 1) misses[missed++] = row;
      continue;
    }
    // 1 if the word is not 0. With an `if` here, the processor would wait for each cache miss before it began the next.
    const isFound = -words[place | 0] >>> 31;
    matches[matched] = misses[missed] = row;
    places[matched] = place;
    matched += isFound;
    missed += 1 - isFound;
  }
  return [matched, missed];
}

function fetchStored(words: Int32Array, word: number, count: number, into: Float64Array): Float64Array {
  for (let i = 0; i < count; i++) into[i] = words[places[i] + word] - 1;
  return into;
}

export function openLookup(job: LookupJob, memory: SharedArrayBuffer, emit: Emit): OpenJob {
  const { lookup, right } = job;
  const words = wordsOf(lookup, memory);
  const [matchSet, missSet] = [joinRowSet(right, "matches"), joinRowSet(right, "misses")];
  return {
    series: [lookup.keySeries, ...seriesOf(job)],
    add(columns): void {
      const [matched, missed] = lookUp(words, lookup, columns[lookup.keySeries]);
      const left = gatherRows(job, columns, matches, matched);
      const rightColumns = lookup.stored.map((column, word) => {
        return { ...column, values: fetchStored(words, word, matched, spareValues(columns.length + word)) };
      });
      emit({ ...left, rowSet: matchSet, countsRows: true, columns: [...left.columns, ...rightColumns] });
      if (job.emitsMisses) emit({ ...gatherRows(job, columns, misses, missed), rowSet: missSet, countsRows: true });
    },
  };
}
