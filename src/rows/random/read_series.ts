import * as kernels from "../../kernels/mod.ts";
import { type Pointer, Scratch, ScratchList, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import type { KeySeries, MeasureSeries, RandomSeries } from "./series.ts";

/** Up to this many keys, a look-up in the cache beats running the permutations again. */
const MAX_TABULATED_KEYS = MAX_SLICE_ROWS;

const temporary = new Scratch();
const keyTables = new ScratchList();
/** Whose keys each table holds: readers of several tables may take turns. */
const keyTableOwners: KeySeries[] = [];

/** `slot` is the series' position in its table. */
export function openRandomSeries(series: RandomSeries, slot: number): SeriesReader {
  return series.kind === "measure"
    ? (start, count, out) => readMeasures(series, start, count, out)
    : (start, count, out) => readKeys(series, slot, start, count, out);
}

function readMeasures(series: MeasureSeries, start: number, count: number, out: Pointer): void {
  kernels.drawUniform(series.key, series.first, series.range, start, count, out);
  const { nullRows } = series;
  if (nullRows.count === 0) return;
  const rows = temporary.reserve(MAX_SLICE_ROWS * 8);
  kernels.fillSequence(start, count, rows);
  kernels.nullSelected(nullRows.key, nullRows.size, nullRows.count, rows, out, count);
}

function readKeys(series: KeySeries, slot: number, start: number, count: number, out: Pointer): void {
  if (!series.cover && !series.shuffle && series.nullKeys.count === 0) {
    return kernels.drawUniform(series.key, 1, series.range, start, count, out);
  }
  drawIndices(series, start, count, out);
  if (series.range <= MAX_TABULATED_KEYS) kernels.lookUp(keyTable(series, slot), out, count);
  else turnIntoKeys(series, out, count);
}

function drawIndices({ key, range, cover }: KeySeries, start: number, count: number, out: Pointer): void {
  if (!cover) return kernels.drawUniform(key, 0, range, start, count, out);
  kernels.fillSequence(start, count, out);
  kernels.permute(cover.key, cover.rows, out, count);
  if (cover.rows === range) return;
  const draws = temporary.reserve(MAX_SLICE_ROWS * 8);
  kernels.drawUniform(key, 0, range, start, count, draws);
  kernels.keepBelow(range, draws, out, count);
}

function turnIntoKeys({ shuffle, nullKeys }: KeySeries, values: Pointer, count: number): void {
  let indices = values;
  if (shuffle) {
    if (nullKeys.count > 0) {
      indices = temporary.reserve(MAX_SLICE_ROWS * 8);
      valuesAt(indices, count).set(valuesAt(values, count));
    }
    kernels.addFrom(shuffle.gapStart, shuffle.gap, values, count);
    kernels.permute(shuffle.key, shuffle.size, values, count);
  }
  if (nullKeys.count > 0) kernels.nullSelected(nullKeys.key, nullKeys.size, nullKeys.count, indices, values, count);
  kernels.addFrom(0, 1, values, count); // Keys count from 1; null stays below 0.
}

function keyTable(series: KeySeries, slot: number): Pointer {
  const table = keyTables.reserve(slot, MAX_TABULATED_KEYS * 8);
  if (keyTableOwners[slot] !== series) {
    kernels.fillSequence(0, series.range, table);
    turnIntoKeys(series, table, series.range);
    keyTableOwners[slot] = series;
  }
  return table;
}
