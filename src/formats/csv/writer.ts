import { type Column, maxDigits } from "../../base/column.ts";
import { bytesAt, type Pointer, Scratch, ScratchList, wordsAt } from "../../kernels/memory.ts";
import { writeCsvCells, writeCsvRows } from "../../kernels/mod.ts";
import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";

/** One block of the random streams; all its columns fit in the second-level cache. */
const SLICE_ROWS = 4096;
/** The codes of kernels/assembly/formats/csv.ts. */
const STYLES = { int64: 0, int32: 0, utf8: 1, float64: 2, cells: 3 };
/** A cell holds seven characters: `id9999,`. */
const MAX_CELL_DIGITS = 4;
const MAX_CELL_VALUE = 9999;

const textScratch = new Scratch();
const fieldScratch = new Scratch();
const cellScratch = new ScratchList();

/** With its separator. */
function maxFieldBytes(column: Column): number {
  if (column.type === "float64") return "99.999999,".length;
  return (column.type === "utf8" ? 2 : 0) + maxDigits(column) + 1;
}

/** A column with few values gets the text of each ahead of time. */
function cellTable(column: Column, index: number): Pointer | undefined {
  if (maxDigits(column) > MAX_CELL_DIGITS) return undefined;
  const cells = cellScratch.reserve(index, (MAX_CELL_VALUE + 3) * 8);
  writeCsvCells(STYLES[column.type], column.minDigits, column.max, cells);
  return cells;
}

/** A thread can use one CSV encoder at a time, as they share their tables. */
export function openEncoder({ columns }: Encoding): ChunkEncoder {
  const rowBytes = columns.reduce((sum, column) => sum + maxFieldBytes(column), 0);
  const cellTables = columns.map(cellTable);
  const fields = fieldScratch.reserve(columns.length * 16);

  return (read, range) => {
    const text = textScratch.reserve((range.end - range.start) * rowBytes);
    let end = text;
    for (let start = range.start; start < range.end;) {
      const count = Math.min(SLICE_ROWS - start % SLICE_ROWS, range.end - start);
      const series = read(start, count);
      const descriptors = wordsAt(fields, columns.length * 4);
      columns.forEach((column, index) => {
        const cells = cellTables[index];
        const style = cells === undefined ? STYLES[column.type] : STYLES.cells;
        descriptors.set([style, series[column.series], column.minDigits, cells ?? 0], index * 4);
      });
      end = writeCsvRows(fields, columns.length, count, end);
      start += count;
    }
    return { pieces: [bytesAt(text, end)] };
  };
}

export function frame({ columns }: Encoding): Framing {
  return {
    header: new TextEncoder().encode(`${columns.map((column) => column.name).join(",")}\n`),
    footer: () => new Uint8Array(0),
  };
}
