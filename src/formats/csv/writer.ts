import { type Column, maxDigits } from "../../base/column.ts";
import { bytesAt, type Pointer, Scratch, ScratchList, wordsAt } from "../../kernels/memory.ts";
import { writeCsvRows, writeCsvShapes, writeCsvTable } from "../../kernels/mod.ts";
import type { ChunkEncoder, Framing } from "../encoder.ts";
import type { Encoding } from "../encoding.ts";

/** One block of the random streams; all its columns fit in the second-level cache. */
const SLICE_ROWS = 4096;
/** The codes of kernels/assembly/formats/csv_cell.ts. */
const STYLES = { int64: 0, int32: 0, utf8: 1, float64: 2 };
/** The kernel's cells: the last byte of each is its length, and it takes so many rows at a time. */
const CELL_BYTES = 16;
const CELL_ROWS = 64;
/** A larger table of cells would not stay in the cache. */
const MAX_TABULATED_VALUE = 11_000;
/** Shapes have eight digits. Above this, too few values would fit them. */
const MAX_SHAPED_VALUE = 1.5e8;
const SHAPES = 256;
const FIELD_WORDS = 5;

const textScratch = new Scratch();
const fieldScratch = new Scratch();
const cellScratch = new Scratch();
const shortcutScratch = new ScratchList();

/** With its separator. */
function maxFieldBytes(column: Column): number {
  if (column.type === "float64") return "99.999999,".length;
  return (column.type === "utf8" ? 2 : 0) + maxDigits(column) + 1;
}

/** The addresses of the text of each of a column's values, if it has few, or else of their shapes. 0 is for none. */
function shortcuts(column: Column, index: number, columns: readonly Column[]): [table: Pointer, shapes: Pointer] {
  if (column.max > MAX_SHAPED_VALUE) return [0, 0];
  const [style, isLast] = [STYLES[column.type], Number(index === columns.length - 1)];
  const room = shortcutScratch.reserve(index, Math.max(SHAPES, MAX_TABULATED_VALUE + 2) * CELL_BYTES);
  if (column.max > MAX_TABULATED_VALUE) {
    writeCsvShapes(style, column.minDigits, isLast, room);
    return [0, room];
  }
  writeCsvTable(style, column.minDigits, column.max, isLast, room);
  return [room, 0];
}

/** A thread can use one CSV encoder at a time, as they share their tables. */
export function openEncoder({ columns }: Encoding): ChunkEncoder {
  const rowBytes = columns.reduce((sum, column) => sum + maxFieldBytes(column), 0);
  const hasLongField = columns.some((column) => maxFieldBytes(column) >= CELL_BYTES);
  const cellBytes = hasLongField ? 2 * CELL_BYTES : CELL_BYTES;
  const cells = cellScratch.reserve(CELL_ROWS * columns.length * cellBytes);
  const tables = hasLongField ? columns.map(() => [0, 0]) : columns.map(shortcuts);
  const fields = fieldScratch.reserve(columns.length * FIELD_WORDS * 4);

  return (read, range) => {
    const text = textScratch.reserve((range.end - range.start) * rowBytes);
    let end = text;
    for (let start = range.start; start < range.end;) {
      const count = Math.min(SLICE_ROWS - start % SLICE_ROWS, range.end - start);
      const series = read(start, count);
      const descriptors = wordsAt(fields, columns.length * FIELD_WORDS);
      columns.forEach((column, index) => {
        const field = [STYLES[column.type], series[column.series], column.minDigits, ...tables[index]];
        descriptors.set(field, index * FIELD_WORDS);
      });
      end = writeCsvRows(fields, columns.length, count, cellBytes, cells, end);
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
