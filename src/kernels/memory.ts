import { heapBase, memory } from "./mod.ts";

/** An address in the kernels' memory. */
export type Pointer = number;

/** What a column holds in place of a value. */
export const NULL = -1;

const PAGE_BYTES = 65_536;
/** Kernels work on several values at a time and may run this far past the end. */
export const SLACK_BYTES = 128;

let heapEnd = 0;

/**
 * A buffer in the kernels' memory that is reused from call to call. Growing the memory detaches every view of it,
 * so code holds pointers, and makes a view only after its last `reserve`.
 */
export class Scratch {
  #pointer: Pointer = 0;
  #capacity = -1;

  /** Room for `bytes`. The contents survive unless the buffer has to grow. */
  reserve(bytes: number): Pointer {
    if (bytes > this.#capacity) {
      // Outgrown buffers are never freed; growing by half at least bounds the waste.
      this.#capacity = Math.ceil(Math.max(bytes, this.#capacity * 1.5));
      this.#pointer = Math.ceil(Math.max(heapEnd, heapBase()) / 64) * 64;
      heapEnd = this.#pointer + this.#capacity + SLACK_BYTES;
      const missing = heapEnd - memory.buffer.byteLength;
      if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    }
    return this.#pointer;
  }
}

/** One scratch buffer for each index, such as a column's. */
export class ScratchList {
  readonly #buffers: Scratch[] = [];

  reserve(index: number, bytes: number): Pointer {
    return (this.#buffers[index] ??= new Scratch()).reserve(bytes);
  }
}

export function bytesAt(start: Pointer, end: Pointer): Uint8Array {
  return new Uint8Array(memory.buffer, start, end - start);
}

export function wordsAt(pointer: Pointer, count: number): Uint32Array {
  return new Uint32Array(memory.buffer, pointer, count);
}

export function valuesAt(pointer: Pointer, count: number): Float64Array {
  return new Float64Array(memory.buffer, pointer, count);
}
