import type { Column } from "../../base/column.ts";
import type { Pointer } from "../../kernels/memory.ts";

/** An uncompressed page in the kernels' memory. */
export interface Page {
  readonly start: Pointer;
  readonly end: Pointer;
  /** Present where its values are in random order, which lets a codec do without a blind search. */
  readonly random?: RandomValues;
}

export interface RandomValues {
  readonly column: Column;
  readonly count: number;
  readonly areIndices: boolean;
  /** Where they start in the page, after its definition levels. */
  readonly start: Pointer;
}

/** Returns pieces that are valid until the next call. */
export type Codec = (page: Page) => Uint8Array[];
