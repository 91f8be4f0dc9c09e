// From the keys of a slice of rows to their stripes, and to their slots there.

import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";
import type { Columns, GroupLayout, KeyDigit } from "./job.ts";

/** The rows of the slice that are in the part, ordered by stripe. All else here is in this order. */
export const rows: Int32Array = new Int32Array(MAX_SLICE_ROWS);
/** The first cell of each row's slot in its stripe. */
export const slots: Int32Array = new Int32Array(MAX_SLICE_ROWS);

/** By row of the slice. */
const stripeOfRow = new Int32Array(MAX_SLICE_ROWS);
const denseKeys = new Float64Array(MAX_SLICE_ROWS);
const hashes = new Int32Array(MAX_SLICE_ROWS);

const MAX_KEY_CELLS = 6;
/** The cells of each row's key, one row after another. No cell is 0, which marks an unused slot. */
const packedKeys = new Float64Array(MAX_SLICE_ROWS * MAX_KEY_CELLS);
const packedWords = new Int32Array(packedKeys.buffer);

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Sends a hash to 0..`size - 1`. */
function scale(hash: number, size: number): number {
  return ((Math.imul(hash, 0x85ebca6b) >>> 0) * size / 2 ** 32) | 0;
}

function stripeDenseKeys(layout: GroupLayout, part: number, columns: Columns, count: number): void {
  denseKeys.fill(0, 0, count);
  for (const { series, radix } of layout.keyCells[0]) {
    const values = columns[series];
    for (let row = 0; row < count; row++) denseKeys[row] = denseKeys[row] * radix + (values[row] + 1);
  }
  const { stripes, stripeSlots } = layout;
  for (let row = 0; row < count; row++) stripeOfRow[row] = (denseKeys[row] / stripeSlots | 0) - part * stripes;
}

function stripeHashedKeys(layout: GroupLayout, part: number, columns: Columns, count: number): void {
  hashes.fill(1, 0, count);
  for (const { series } of layout.keyCells.flat()) {
    const values = columns[series];
    for (let row = 0; row < count; row++) hashes[row] = mix(hashes[row], values[row] | 0);
  }
  const { parts, stripes } = layout;
  for (let row = 0; row < count; row++) stripeOfRow[row] = scale(hashes[row], parts * stripes) - part * stripes;
}

/** A counting sort, which leaves out the rows of other parts. */
function orderByStripe(count: number, starts: Int32Array): void {
  const stripes = starts.length - 1;
  starts.fill(0);
  for (let row = 0; row < count; row++) {
    if (stripeOfRow[row] >>> 0 < stripes) starts[stripeOfRow[row]]++;
  }
  for (let stripe = 1; stripe <= stripes; stripe++) starts[stripe] += starts[stripe - 1];
  for (let row = count - 1; row >= 0; row--) {
    if (stripeOfRow[row] >>> 0 < stripes) rows[--starts[stripeOfRow[row]]] = row;
  }
}

function findDenseSlots({ stripes, stripeSlots, slotCells }: GroupLayout, part: number, starts: Int32Array): void {
  for (let stripe = 0; stripe < stripes; stripe++) {
    const firstKey = (part * stripes + stripe) * stripeSlots;
    const end = starts[stripe + 1];
    for (let i = starts[stripe]; i < end; i++) slots[i] = (denseKeys[rows[i]] - firstKey) * slotCells;
  }
}

function packKeyCell(digits: readonly KeyDigit[], cell: number, cells: number, columns: Columns, count: number): void {
  for (let i = 0; i < count; i++) packedKeys[i * cells + cell] = 1;
  let placeValue = 1;
  for (const { series, radix } of digits) {
    const values = columns[series];
    for (let i = 0; i < count; i++) packedKeys[i * cells + cell] += (values[rows[i]] + 1) * placeValue;
    placeValue *= radix;
  }
}

/** The slot at which the search for each key begins. Its hash is independent of the one that chose the stripe. */
function findHomeSlots({ keyCells, stripeSlots, slotCells }: GroupLayout, columns: Columns, count: number): void {
  keyCells.forEach((digits, cell) => packKeyCell(digits, cell, keyCells.length, columns, count));
  const words = keyCells.length * 2;
  for (let i = 0; i < count; i++) {
    let hash = 0;
    for (let word = 0; word < words; word++) hash = mix(hash, packedWords[i * words + word]);
    slots[i] = scale(mix(hash, 0), stripeSlots) * slotCells;
  }
}

/** Fills `rows` and `slots`, which needs no lock. Those of a stripe lie from its entry in `starts` to the next. */
export function placeRows(
  layout: GroupLayout,
  part: number,
  columns: Columns,
  count: number,
  starts: Int32Array,
): void {
  if (layout.isDense) stripeDenseKeys(layout, part, columns, count);
  else stripeHashedKeys(layout, part, columns, count);
  orderByStripe(count, starts);
  if (layout.isDense) findDenseSlots(layout, part, starts);
  else findHomeSlots(layout, columns, starts[layout.stripes]);
}

const fetched = new Float64Array(1);

/** These loads do not wait for one another, as those of the search would. */
function prefetch(cells: Float64Array, from: number, to: number): void {
  let sum = 0;
  for (let i = from; i < to; i++) sum += cells[slots[i]];
  fetched[0] = sum;
}

/** Linear probing. */
function claimHashedSlots(layout: GroupLayout, cells: Float64Array, from: number, to: number): boolean {
  const { slotCells } = layout;
  const keyCells = layout.keyCells.length;
  const end = cells.length;
  prefetch(cells, from, to);
  for (let i = from; i < to; i++) {
    const key = i * keyCells;
    let slot = slots[i];
    while (cells[slot] !== 0) {
      let same = 0;
      while (same < keyCells && cells[slot + same] === packedKeys[key + same]) same++;
      if (same === keyCells) break;
      slot += slotCells;
      if (slot === end) slot = 0;
      if (slot === slots[i]) return false;
    }
    for (let cell = 0; cell < keyCells; cell++) cells[slot + cell] = packedKeys[key + cell];
    slots[i] = slot;
  }
  return true;
}

/** Marks the rows' slots as used, and corrects `slots` where keys collide. Returns false if the stripe is full. */
export function claimSlots(layout: GroupLayout, cells: Float64Array, from: number, to: number): boolean {
  if (!layout.isDense) return claimHashedSlots(layout, cells, from, to);
  for (let i = from; i < to; i++) cells[slots[i]] = 1;
  return true;
}
