// Where the buffers of a batch are filled. Kernels can write only to their own memory.

import { bytesAt, type Pointer, ScratchList } from "../../kernels/memory.ts";

/** One buffer of a batch, such as the offsets of a column. */
export interface BatchBuffer {
  /** Where a kernel may write up to `bytes` more. */
  room(bytes: number): Pointer;
  /** Adds what was written there, up to `end`. */
  keep(end: Pointer): void;
  contents(): Uint8Array;
}

/** Gives a batch's buffer number `index`, empty and with room for `capacity` bytes. */
export type BufferSource = (index: number, capacity: number) => BatchBuffer;

const sliceScratches = new ScratchList();
const batchScratches = new ScratchList();

/** Every batch owns its memory. It is copied there a slice at a time, so that the kernels' memory stays small. */
export const allocateOwned: BufferSource = (index, capacity) => {
  const owned = new Uint8Array(capacity);
  let [slice, length] = [0, 0];
  return {
    room: (bytes) => slice = sliceScratches.reserve(index, bytes),
    keep(end): void {
      owned.set(bytesAt(slice, end), length);
      length += end - slice;
    },
    contents: () => owned.subarray(0, length),
  };
};

/** Nothing is copied, and a batch is valid only until this thread's next use of the kernels. */
export const allocateInPlace: BufferSource = (index, capacity) => {
  const start = batchScratches.reserve(index, capacity);
  let end = start;
  return { room: () => end, keep: (written) => end = written, contents: () => bytesAt(start, end) };
};
