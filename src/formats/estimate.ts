import { bitsFor, type Column } from "../base/column.ts";
import type { Encoding } from "./format.ts";
import { usesDictionary } from "./parquet/dictionary_rule.ts";

/** Two whole digits, a point and six decimals, less the zeros that are not printed. */
const MEASURE_TEXT_BYTES = 8.79;

/** The mean length of a value as text. */
function textBytes({ type, max, minDigits }: Column): number {
  if (type === "float64") return MEASURE_TEXT_BYTES;
  let digits = minDigits;
  for (let power = 10 ** minDigits; power <= max; power *= 10) digits += (max - power + 1) / max;
  return digits + (type === "utf8" ? 2 : 0);
}

/** The compressed sizes are fitted to unsorted tables of 1e7 to 1e9 rows. */
function parquetBytes(column: Column, { compression, chunkRows }: Encoding): number {
  const plain = column.type === "utf8" ? 4 + textBytes(column) : 8;
  const entropy = bitsFor(column.max - 1) / 8;
  let stored = plain;
  if (compression === "snappy" || compression === "lz4") {
    stored = Math.min(plain, { int64: entropy + 2.4, utf8: entropy * 2.6, float64: 8 }[column.type]);
  } else if (compression !== "none") {
    stored = { int64: entropy * 1.2, utf8: entropy * 1.4, float64: 7 }[column.type];
  }
  return usesDictionary(column, chunkRows) ? entropy + stored * column.max / chunkRows : stored;
}

/** About how many bytes `rows` rows take, where `nullShare` of each nullable column is null. */
export function estimateBytes(encoding: Encoding, rows: number, nullShare: number): number {
  const bytesPerRow = encoding.columns.map((column) => {
    const present = column.nullable ? 1 - nullShare : 1;
    const validity = present < 1 && present > 0 ? 1 / 8 : 0;
    if (encoding.format === "csv") return textBytes(column) * present + 1;
    if (encoding.format === "parquet") return parquetBytes(column, encoding) * present + validity;
    return (column.type === "utf8" ? 4 + textBytes(column) * present : 8) + validity;
  });
  return Math.round(rows * bytesPerRow.reduce((sum, bytes) => sum + bytes));
}
