import { snappyCompressor } from "hysnappy";
import { bitsFor } from "../../base/column.ts";
import { bytesAt, type Pointer, Scratch } from "../../kernels/memory.ts";
import { snappyInt64s, snappyLabels } from "../../kernels/mod.ts";
import type { Page } from "./page.ts";
import { varint } from "./varint.ts";

const compressAnything = snappyCompressor();
const elementScratch = new Scratch();

/** A literal element with a four-byte length. */
function literal(start: Pointer, end: Pointer): Uint8Array[] {
  const last = end - start - 1;
  return last < 0 ? [] : [Uint8Array.of(63 << 2, last, last >>> 8, last >>> 16, last >>> 24), bytesAt(start, end)];
}

/** The elements for a page of random values, whose few repeats are known in advance. */
function encodeRandom({ start, end, random }: Page): Uint8Array[] | undefined {
  if (!random || random.count === 0) return undefined;
  const { column, values, count } = random;
  if (column.type === "float64" || random.areIndices) return literal(start, end);

  const width = Math.max(2, Math.ceil(bitsFor(column.max) / 8));
  if (column.type === "int32" || (column.type === "int64" && width > 4)) return undefined;
  const out = elementScratch.reserve((end - random.start) * 2);
  const outEnd = column.type === "int64"
    ? snappyInt64s(random.start, count, width, out)
    : snappyLabels(random.start, values, count, column.max, out);
  return [...literal(start, random.start), bytesAt(out, outEnd)];
}

export function compressWithSnappy(page: Page): Uint8Array[] {
  const elements = encodeRandom(page);
  if (!elements) return [compressAnything(bytesAt(page.start, page.end))];
  return [Uint8Array.from(varint(page.end - page.start)), ...elements];
}
