// CSV in two passes over a few rows: each column's text goes into cells, and the cells are then joined. No field has
// to wait for the length of the one before it.

import { loadWhole, TWO_52 } from "../lanes";
import { INTEGER, LABEL, MILLIONTHS, separatorOf, writeCell } from "./csv_cell";
import { shapeCells } from "./csv_shapes";
import { MAX_SPELT } from "./digits_in_lanes";

// A field is described by five i32: its style, its values, its least number of digits, and the addresses of its table
// of cells and of its shapes, where it has them.
const FIELD_BYTES: usize = 20;

/** So few that their cells stay in the first-level cache. */
const ROWS_AT_ONCE = MAX_SPELT;

function lookUpCells(table: usize, values: usize, end: usize, cell: usize, rowBytes: usize): void {
  // Adding this leaves the number of a value's cell in the low half of its double.
  const toCell = f64x2.splat(TWO_52 + <f64> (table / 16 + 1));
  for (; values + 8 < end; values += 16, cell += rowBytes * 2) {
    const entries = i32x4.shl(f64x2.add(v128.load(values), toCell), 4);
    v128.store(cell, v128.load(i32x4.extract_lane(entries, 0)));
    v128.store(cell + rowBytes, v128.load(i32x4.extract_lane(entries, 2)));
  }
  if (values < end) v128.store(cell, v128.load(table + <usize> (loadWhole(values) + 1) * 16));
}

function writeCells(
  style: i32,
  minDigits: i32,
  separator: u8,
  values: usize,
  end: usize,
  cell: usize,
  cellBytes: usize,
  rowBytes: usize,
): void {
  for (; values < end; values += 8, cell += rowBytes) {
    inline.always(writeCell(cell, cellBytes, style, inline.always(loadWhole(values)), minDigits, separator));
  }
}

/** Each style gets a loop of its own. */
function writeColumn(
  field: usize,
  separator: u8,
  values: usize,
  end: usize,
  cell: usize,
  cellBytes: usize,
  rowBytes: usize,
): void {
  const style = load<i32>(field);
  const minDigits = load<i32>(field, 8);
  if (style == INTEGER) inline.always(writeCells(INTEGER, 1, separator, values, end, cell, cellBytes, rowBytes));
  else if (style == MILLIONTHS) {
    inline.always(writeCells(MILLIONTHS, 1, separator, values, end, cell, cellBytes, rowBytes));
  } else if (minDigits == 1) inline.always(writeCells(LABEL, 1, separator, values, end, cell, cellBytes, rowBytes));
  else if (minDigits == 10) inline.always(writeCells(LABEL, 10, separator, values, end, cell, cellBytes, rowBytes));
  else inline.always(writeCells(LABEL, minDigits, separator, values, end, cell, cellBytes, rowBytes));
}

function writeShapedColumn(
  field: usize,
  separator: u8,
  values: usize,
  count: usize,
  cell: usize,
  rowBytes: usize,
): void {
  const style = load<i32>(field);
  let shapeless = shapeCells(style, load<usize>(field, 16), values, count, cell, rowBytes);
  for (; shapeless != 0; shapeless &= shapeless - 1) {
    const row = <usize> ctz(shapeless);
    writeCell(cell + row * rowBytes, 16, style, loadWhole(values + row * 8), load<i32>(field, 8), separator);
  }
}

function appendCell(cell: usize, out: usize): usize {
  const text = v128.load(cell);
  v128.store(out, text);
  return out + i8x16.extract_lane_u(text, 15);
}

function joinCells(cell: usize, end: usize, cellBytes: usize, out: usize): usize {
  for (; cellBytes == 16 && cell + 64 <= end; cell += 64) {
    out = inline.always(appendCell(cell + 16, inline.always(appendCell(cell, out))));
    out = inline.always(appendCell(cell + 48, inline.always(appendCell(cell + 32, out))));
  }
  for (; cell < end; cell += cellBytes) {
    v128.store(out, v128.load(cell));
    v128.store(out, v128.load(cell, 16), 16);
    out += load<u8>(cell + cellBytes - 1);
  }
  return out;
}

/**
 * Writes `rows` lines and returns their end. `cellBytes` is 16, or 32 where a field needs it and none has a table or
 * shapes. `cells` is room for those of 64 rows.
 */
export function writeCsvRows(
  fields: usize,
  fieldCount: usize,
  rows: usize,
  cellBytes: usize,
  cells: usize,
  out: usize,
): usize {
  const rowBytes = fieldCount * cellBytes;
  for (let row: usize = 0; row < rows; row += ROWS_AT_ONCE) {
    const count = min(ROWS_AT_ONCE, rows - row);
    for (let index: usize = 0; index < fieldCount; index++) {
      const field = fields + index * FIELD_BYTES;
      const values = load<usize>(field, 4) + row * 8;
      const table = load<usize>(field, 12);
      const cell = cells + index * cellBytes;
      const separator = separatorOf(index + 1 == fieldCount);
      if (table != 0) lookUpCells(table, values, values + count * 8, cell, rowBytes);
      else if (load<usize>(field, 16) != 0) writeShapedColumn(field, separator, values, count, cell, rowBytes);
      else writeColumn(field, separator, values, values + count * 8, cell, cellBytes, rowBytes);
    }
    out = joinCells(cells, cells + count * rowBytes, cellBytes, out);
  }
  return out;
}
