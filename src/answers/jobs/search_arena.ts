import type { Region } from "../../rows/workspace.ts";

/** A thread takes a block of so many cells for its small requests, so that it seldom needs the shared counter. */
export const BLOCK_CELLS = 2048;
const MAX_SMALL_REQUEST = BLOCK_CELLS / 16;

/**
 * Allocates the shared cells in which medians are searched for. Nothing is freed. Cell 0 counts the cells that are
 * taken.
 */
export class SearchArena {
  readonly cells: Float64Array;
  /** How many searches this thread has left for another pass. */
  openSearches = 0;
  /** How many of the searches that this thread has begun need values outside the band. */
  wideSearches = 0;
  hasOverflowed = false;
  readonly #taken: Int32Array;
  #next = 0;
  #blockEnd = 0;

  constructor(memory: SharedArrayBuffer, { offset, bytes }: Region) {
    this.cells = new Float64Array(memory, offset, bytes / 8);
    this.#taken = new Int32Array(memory, offset, 1);
  }

  /** The first of `count` cells of zeros, or 0 if there is no room. */
  take(count: number): number {
    if (count > MAX_SMALL_REQUEST) return this.#takeShared(count);
    if (this.#next + count > this.#blockEnd) {
      const block = this.#takeShared(BLOCK_CELLS);
      if (block === 0) return 0;
      this.#next = block;
      this.#blockEnd = block + BLOCK_CELLS;
    }
    this.#next += count;
    return this.#next - count;
  }

  #takeShared(count: number): number {
    if (this.hasOverflowed) return 0;
    const first = 1 + Atomics.add(this.#taken, 0, count);
    this.hasOverflowed = first + count > this.cells.length;
    return this.hasOverflowed ? 0 : first;
  }
}
