import { type Column, numberBytes } from "../../base/column.ts";
import { meanTextBytes } from "../estimate.ts";

/** Where pyarrow and arrow-rs give up a dictionary. Keeping a larger one would favour the engines that use it. */
const MAX_DICTIONARY_BYTES = 2 ** 20;

export function meanPlainBytes(column: Column): number {
  return column.type === "utf8" ? 4 + meanTextBytes(column) : numberBytes(column);
}

/** It goes by all the keys that a column can have, and so holds for a whole file: fastparquet misreads a change. */
export function usesDictionary(column: Column): boolean {
  return column.type !== "float64" && column.max * meanPlainBytes(column) <= MAX_DICTIONARY_BYTES;
}
