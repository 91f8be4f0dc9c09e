// Finds the slot of each row's group. A row's key columns are packed into one or more doubles. Those choose its shard
// and its stripe, and there its slot: directly where every possible key has one, and otherwise by hashing.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { Columns, GroupJob, GroupLayout, KeyDigit } from "./job.ts";
import { enterKeys, keepRepeats } from "./repeats.ts";

/** The most key columns in one cell, which is what `packKeyCell` is written for. */
export const MAX_CELL_DIGITS = 3;
const MAX_KEY_CELLS = 6;
/** Ends a list of rows. */
const NO_ROW = -1;
/** Rows are aggregated so many at a time, which keeps their slots in the cache from one aggregate to the next. */
const BATCH_ROWS = 512;

/** The cells of each row's key, one row after another. No cell is 0, which marks an unused slot. */
const keys = new Float64Array(MAX_SLICE_ROWS * MAX_KEY_CELLS);
const keyWords = new Int32Array(keys.buffer);
const hashes = new Int32Array(MAX_SLICE_ROWS);
/** The rows of each stripe form a linked list: this gives the row after each. */
const nextRow = new Int32Array(MAX_SLICE_ROWS);

/** Some rows of one stripe, and the first cell of the slot of each. */
export interface Batch {
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly count: number;
}

function packKeyCell(digits: readonly KeyDigit[], cell: number, keyCells: number, columns: Columns): void {
  const [a, b = a, c = a] = digits.map(({ series }) => columns[series]);
  const placeOfB = digits.length > 1 ? digits[0].radix : 0;
  const placeOfC = digits.length > 2 ? placeOfB * digits[1].radix : 0;
  // Each digit is its value plus one, which makes null 0. One more is added to the cell, so that no key is 0.
  const base = 1 + 1 + placeOfB + placeOfC;
  for (let row = 0, at = cell; row < a.length; row++, at += keyCells) {
    keys[at] = base + a[row] + b[row] * placeOfB + c[row] * placeOfC;
  }
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Chooses a key's shard and stripe. */
function stripeHash(row: number, keyCells: number): number {
  let hash = 0;
  for (let word = row * keyCells * 2, end = word + keyCells * 2; word < end; word += 2) {
    hash = mix(mix(hash, keyWords[word]), keyWords[word + 1]);
  }
  return hash;
}

/**
 * Chooses a slot in the stripe. It mixes in some of the key again, as one 32-bit hash is too short to choose both the
 * stripe and the slot.
 */
function placeHash(row: number, keyCells: number): number {
  return mix(mix(hashes[row], keys[row * keyCells] | 0), keys[(row + 1) * keyCells - 1] | 0);
}

/** Maps a hash evenly to a number below `size`. */
function scale(hash: number, size: number): number {
  return ((Math.imul(hash, 0x85ebca6b) >>> 0) * 2 ** -32 * size) | 0;
}

function link(row: number, stripe: number, firstRows: Int32Array): void {
  if (stripe >>> 0 >= firstRows.length) return; // It is in another shard.
  nextRow[row] = firstRows[stripe];
  firstRows[stripe] = row;
}

function linkDense({ stripes, stripeSlots }: GroupLayout, shard: number, count: number, firstRows: Int32Array): void {
  const firstStripe = shard * stripes;
  for (let row = 0; row < count; row++) link(row, ((keys[row] - 1) / stripeSlots | 0) - firstStripe, firstRows);
}

function linkHashed(layout: GroupLayout, shard: number, count: number, firstRows: Int32Array): void {
  const keyCells = layout.keyCells.length;
  const allStripes = layout.shards * layout.stripes;
  const firstStripe = shard * layout.stripes;
  for (let row = 0; row < count; row++) {
    const hash = hashes[row] = stripeHash(row, keyCells);
    link(row, scale(hash, allStripes) - firstStripe, firstRows);
  }
}

/** Lists the rows of each stripe of the shard, and stores the first of each list. */
function listRows({ layout, shard }: GroupJob, columns: Columns, count: number, firstRows: Int32Array): void {
  layout.keyCells.forEach((digits, cell) => packKeyCell(digits, cell, layout.keyCells.length, columns));
  firstRows.fill(NO_ROW);
  if (layout.isDense) linkDense(layout, shard, count, firstRows);
  else linkHashed(layout, shard, count, firstRows);
}

function claimDenseSlots(
  { rows, slots, count }: Batch,
  cells: Float64Array,
  slotCells: number,
  firstKey: number,
): void {
  for (let i = 0; i < count; i++) {
    const slot = Math.imul(keys[rows[i]] - firstKey, slotCells);
    slots[i] = slot;
    // Marks the slot as used. Storing the mark again would take the cache line from the other cores.
    if (cells[slot] === 0) cells[slot] = 1;
  }
}

/**
 * WebAssembly and JavaScript have no prefetch, so a loop loads each slot ahead of its use, and the cache misses
 * overlap. The loaded values are added up into this, or the compiler would drop the loop.
 */
const fetched = new Float64Array(1);

/** Finds where the probing for each key begins. */
function fetchHomeSlots({ rows, slots, count }: Batch, layout: GroupLayout, cells: Float64Array): void {
  const { stripeSlots, slotCells } = layout;
  const keyCells = layout.keyCells.length;
  for (let i = 0; i < count; i++) slots[i] = scale(placeHash(rows[i], keyCells), stripeSlots) * slotCells;
  let sum = 0;
  for (let i = 0; i < count; i++) sum += cells[slots[i]];
  fetched[0] = sum;
}

/** Passes rows through a stripe's filter of repeats. Returns how many need a slot, and moves those to the front. */
function filterRows(
  { rows, slots: pairs, count }: Batch,
  keyCells: number,
  filter: Int32Array,
  isEntering: boolean,
): number {
  const size = filter.length / 2;
  for (let i = 0; i < count; i++) pairs[i] = scale(placeHash(rows[i], keyCells), size) * 2;
  let sum = 0;
  for (let i = 0; i < count; i++) sum |= filter[pairs[i]];
  fetched[0] = sum;
  if (isEntering) enterKeys(filter, { rows, pairs, hashes, count });
  return isEntering ? 0 : keepRepeats(filter, { rows, pairs, hashes, count });
}

/**
 * Moves each of `slots` on to the slot that has the row's key, or to a free one, by linear probing. Returns false if
 * the stripe is full.
 */
function claimHashedSlots(
  { rows, slots, count }: Batch,
  cells: Float64Array,
  slotCells: number,
  keyCells: number,
): boolean {
  const end = cells.length;
  for (let i = 0; i < count; i++) {
    const key = rows[i] * keyCells;
    const home = slots[i];
    let slot = home;
    while (cells[slot] !== 0) {
      let same = 0;
      while (same < keyCells && cells[slot + same] === keys[key + same]) same++;
      if (same === keyCells) break;
      slot += slotCells;
      if (slot === end) slot = 0;
      if (slot === home) return false;
    }
    for (let cell = 0; cell < keyCells; cell++) cells[slot + cell] = keys[key + cell];
    slots[i] = slot;
  }
  return true;
}

/** One stripe's memory, and what is to be done with its rows. */
export interface StripeVisit {
  readonly cells: Float64Array;
  readonly filter: Int32Array;
  /** Takes rows that have their slots. */
  onBatch(batch: Batch): void;
  /** Takes rows whose keys occur once, and so have none. */
  onSingles(rows: Int32Array): void;
}

const batchRows = new Int32Array(BATCH_ROWS);
const batchSlots = new Int32Array(BATCH_ROWS);

/**
 * The rows of a slice that belong to a job's shard, listed by stripe. It is made without a lock, and is valid until
 * this thread makes the next.
 */
export class StripedSlice {
  readonly #job: GroupJob;
  readonly #firstRows: Int32Array;

  constructor(job: GroupJob, columns: Columns, count: number) {
    this.#job = job;
    this.#firstRows = new Int32Array(job.layout.stripes);
    listRows(job, columns, count, this.#firstRows);
  }

  hasRowsIn(stripe: number): boolean {
    return this.#firstRows[stripe] !== NO_ROW;
  }

  /** Finds the slots of a stripe's rows, and marks them as used. Returns false if the stripe is full. */
  visit(stripe: number, { cells, filter, onBatch, onSingles }: StripeVisit): boolean {
    const { layout, phase } = this.#job;
    for (let row = this.#firstRows[stripe]; row !== NO_ROW;) {
      let taken = 0;
      for (; row !== NO_ROW && taken < BATCH_ROWS; row = nextRow[row]) batchRows[taken++] = row;
      const batch = { rows: batchRows, slots: batchSlots, count: taken };
      if (layout.filterPairs > 0) {
        batch.count = filterRows(batch, layout.keyCells.length, filter, phase === "filtering");
        if (phase === "aggregating") onSingles(batchRows.subarray(batch.count, taken));
      }
      if (!this.#claimSlots(batch, stripe, cells)) return false;
      onBatch(batch);
    }
    return true;
  }

  #claimSlots(batch: Batch, stripe: number, cells: Float64Array): boolean {
    const { layout, layout: { stripes, stripeSlots, slotCells, keyCells }, shard } = this.#job;
    if (layout.isDense) {
      claimDenseSlots(batch, cells, slotCells, 1 + (shard * stripes + stripe) * stripeSlots);
      return true;
    }
    fetchHomeSlots(batch, layout, cells);
    return claimHashedSlots(batch, cells, slotCells, keyCells.length);
  }
}

const sliceSlots = new Int32Array(MAX_SLICE_ROWS);

/** Finds the slot of every row in a whole dense table of one or two keys, and marks it as used. */
export function claimSliceSlots(
  { keyCells, slotCells }: GroupLayout,
  columns: Columns,
  cells: Float64Array,
): Int32Array {
  const [digits] = keyCells;
  const [a, b = a] = digits.map(({ series }) => columns[series]);
  const placeOfB = digits.length > 1 ? digits[0].radix : 0;
  const base = 1 + placeOfB;
  for (let row = 0; row < a.length; row++) {
    const slot = Math.imul(base + (a[row] | 0) + Math.imul(b[row], placeOfB), slotCells);
    sliceSlots[row] = slot;
    cells[slot] = 1;
  }
  return sliceSlots;
}
