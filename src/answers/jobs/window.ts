// A window over sorted rows. Both ends of a frame only move forward, so each has a cursor, and no row is held.

import { slices } from "../../base/ranges.ts";
import { Scratch, valuesAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import { type Frame, MILLIONTHS } from "../../queries/definition.ts";
import { WINDOW_ROWS } from "../../queries/window_queries.ts";
import { type Emit, spareValues } from "../result_batch.ts";
import type { WindowScan } from "./job.ts";

const sliceScratch = new Scratch();

function copySlice(read: SeriesReader, start: number, count: number, into: Float64Array): Float64Array {
  const pointer = sliceScratch.reserve(MAX_SLICE_ROWS * 8);
  read(start, count, pointer);
  into.set(valuesAt(pointer, count));
  return into;
}

/** One slice of the sorted rows at a time. */
class Cursor {
  readonly measures = new Float64Array(MAX_SLICE_ROWS);
  /** All 0 where there is one partition. */
  readonly partitions = new Float64Array(MAX_SLICE_ROWS);
  #start = 0;
  #end = 0;

  constructor(readonly rows: number, readonly readMeasures: SeriesReader, readonly readPartitions?: SeriesReader) {}

  /** Where a row is in the arrays. It must not lie before one that was asked for earlier. */
  indexOf(row: number): number {
    if (row >= this.#end) this.#load(row);
    return (row - this.#start) | 0;
  }

  #load(row: number): void {
    // Cursors that ask for the same slice share one read of it.
    this.#start = row - row % MAX_SLICE_ROWS;
    this.#end = Math.min(this.rows, this.#start + MAX_SLICE_ROWS);
    copySlice(this.readMeasures, this.#start, this.#end - this.#start, this.measures);
    if (this.readPartitions) copySlice(this.readPartitions, this.#start, this.#end - this.#start, this.partitions);
  }
}

/** The frame of each row in turn: the rows from `#first` up to, but not including, `#end`. */
class SlidingFrame {
  readonly #current: Cursor;
  readonly #behind: Cursor;
  readonly #ahead: Cursor;
  #partition = NaN;
  #partitionStart = 0;
  #first = 0;
  #end = 0;
  /** Exact below 2^53, which takes 180 million rows; from there on, its roundings cancel to far less than 1e-9. */
  #sum = 0;

  constructor(readonly frame: Frame, openCursor: () => Cursor) {
    [this.#current, this.#behind, this.#ahead] = [openCursor(), openCursor(), openCursor()];
  }

  /** Stores the values of the next `count` rows, or NaN where a frame is empty. */
  fill(start: number, count: number, out: Float64Array): void {
    const { range, gives } = this.frame;
    const { measures, partitions, rows } = this.#current;
    // As whole numbers, which are faster than infinite ones.
    const [from, to, mostRows] = [this.frame.from, this.frame.to, this.frame.mostRows ?? rows]
      .map((offset) => Math.max(-rows, Math.min(offset, rows)));
    this.#current.indexOf(start);
    for (let i = 0; i < count; i++) {
      const row = start + i;
      if (partitions[i] !== this.#partition) this.#begin(partitions[i], row);
      const end = Math.min(rows, row + to + 1, this.#partitionStart + mostRows);
      this.#extend(end, range === undefined ? Infinity : measures[i]);
      // Engines find the lower end of a range as a double, which puts some rows on its other side.
      if (range !== undefined) this.#dropBelow(measures[i] / MILLIONTHS - range);
      else this.#dropBefore(Math.min(row + from, this.#end));
      const size = this.#end - this.#first;
      out[i] = size === 0 ? NaN : gives === "sum" ? this.#sum : gives === "mean" ? this.#sum / size : size;
    }
  }

  #begin(partition: number, row: number): void {
    this.#partition = partition;
    this.#partitionStart = this.#first = this.#end = row;
    this.#sum = 0;
  }

  #extend(end: number, greatest: number): void {
    const ahead = this.#ahead;
    for (; this.#end < end; this.#end++) {
      const at = ahead.indexOf(this.#end);
      if (ahead.partitions[at] !== this.#partition || ahead.measures[at] > greatest) return;
      this.#sum += ahead.measures[at];
    }
  }

  #dropBefore(first: number): void {
    const behind = this.#behind;
    for (; this.#first < first; this.#first++) this.#sum -= behind.measures[behind.indexOf(this.#first)];
  }

  #dropBelow(least: number): void {
    const behind = this.#behind;
    for (let measure; (measure = behind.measures[behind.indexOf(this.#first)]) / MILLIONTHS < least; this.#first++) {
      this.#sum -= measure;
    }
  }
}

export function scanWindow(scan: WindowScan, readers: readonly SeriesReader[], rows: number, emit: Emit): void {
  const { name, kind, scale, frame, partitionSeries, measureSeries, keySeries } = scan;
  const readPartitions = partitionSeries === undefined ? undefined : readers[partitionSeries];
  const sliding = new SlidingFrame(frame, () => new Cursor(rows, readers[measureSeries], readPartitions));
  const [values, keys] = [spareValues(0), spareValues(1)];
  for (const [start, count] of slices({ start: 0, end: rows }, MAX_SLICE_ROWS)) {
    const ofRows = keySeries === undefined ? undefined : [copySlice(readers[keySeries], start, count, keys)];
    sliding.fill(start, count, values);
    const columns = [{ name, kind, scale, values }];
    emit({ rowSet: WINDOW_ROWS, length: count, countsRows: false, keys: ofRows, columns });
  }
}
