// The uncompressed contents of pages. Each function writes at `out` and returns the end.

import { type Column, maxDigits, numberBytes } from "../../base/column.ts";
import { bytesAt, type Pointer } from "../../kernels/memory.ts";
import * as kernels from "../../kernels/mod.ts";
import { NUMBER_WRITERS } from "../numbers.ts";
import type { ExaminedSlice } from "../statistics.ts";
import { varint } from "./varint.ts";

export function maxPlainBytes(column: Column): number {
  return column.type === "utf8" ? 4 + 2 + maxDigits(column) : numberBytes(column);
}

function put(out: Pointer, bytes: ArrayLike<number>): Pointer {
  bytesAt(out, out + bytes.length).set(bytes);
  return out + bytes.length;
}

/** They follow their length. Without nulls, they are one run of ones. */
export function writeDefinitionLevels({ count, nulls, validity }: ExaminedSlice, out: Pointer): Pointer {
  const start = out + 4;
  const end = nulls === 0 ? put(start, [...varint(count * 2), 1]) : kernels.writeLevels(validity, count + nulls, start);
  put(out, new Uint8Array(Uint32Array.of(end - start).buffer));
  return end;
}

export function writePlain(column: Column, values: Pointer, count: number, out: Pointer): Pointer {
  if (column.type !== "utf8") return NUMBER_WRITERS[column.type](values, count, out);
  if (column.minDigits === 10 && column.max < 1e8) return kernels.writePaddedLabels(values, count, out);
  return kernels.writePrefixedLabels(values, count, column.minDigits, out);
}
