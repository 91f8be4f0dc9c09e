import type { Column } from "../../base/column.ts";
import type { Pointer } from "../../kernels/memory.ts";
import type { ExaminedSlice } from "../statistics.ts";

/** An uncompressed page in the kernels' memory. */
export interface Page {
  readonly start: Pointer;
  readonly end: Pointer;
  /** For a data page, what a codec may use to do better than a blind search. */
  readonly data?: {
    readonly column: Column;
    readonly slice: ExaminedSlice;
    readonly isDictionaryEncoded: boolean;
    /** Where the definition levels end. */
    readonly valuesStart: Pointer;
  };
}

/** Returns pieces that are valid until the next call. */
export type Codec = (page: Page) => Uint8Array[];
