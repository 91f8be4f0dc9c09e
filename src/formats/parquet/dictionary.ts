import { bitsFor } from "../../base/column.ts";
import { bytesAt, type Pointer, Scratch } from "../../kernels/memory.ts";
import { forgetKeys, indexKeys, writeIndices } from "../../kernels/mod.ts";
import { MAX_SLICE_ROWS } from "../../kernels/reader.ts";

const indexScratch = new Scratch();

/** The keys of one column chunk, in order of first appearance, as stock writers list them. */
export class Dictionary {
  readonly #slotScratch = new Scratch();
  readonly #keyScratch = new Scratch();
  #slots: Pointer = 0;
  keys: Pointer = 0;
  count = 0;

  /** Empties it, and makes room for the keys up to `largest`. */
  reset(largest: number): void {
    forgetKeys(this.keys, this.count, this.#slots);
    // Memory that was never used is zero.
    this.#slots = this.#slotScratch.reserve((largest + 1) * 4);
    this.keys = this.#keyScratch.reserve(largest * 8);
    this.count = 0;
  }

  /** Writes the body of a data page for values without nulls, and returns its end. */
  writeIndices(values: Pointer, count: number, out: Pointer): Pointer {
    const indices = indexScratch.reserve(MAX_SLICE_ROWS * 4);
    this.count = indexKeys(values, count, this.#slots, this.keys, this.count, indices);
    const width = bitsFor(Math.max(1, this.count - 1));
    bytesAt(out, out + 1)[0] = width;
    return writeIndices(indices, count, width, out + 1);
  }
}
