// CSV in two passes over a few rows: each column's text goes into cells, and the cells are then joined. No field has
// to wait for the length of the one before it. A cell holds its text, the separator, and in its last byte their length.

import { loadWhole } from "../lanes";
import { eightDigits, writeDigits, writeLabel, ZEROS } from "./digits";

// A field is described by four i32: its style, its values, its least number of digits, and its table of cells.
const FIELD_BYTES: usize = 16;
const INTEGER = 0;
const LABEL = 1;
const MILLIONTHS = 2;

/** So few that their cells stay in the first-level cache. */
const ROWS_AT_ONCE: usize = 64;

const COMMA: u8 = 0x2c;
const NEWLINE: u8 = 0x0a;
const POINT: u8 = 0x2e;
const ZERO: u8 = 0x30;

/** Millionths below 1000, where the scientific form is the shorter: `7.5e-05`, `1e-04`. */
function writeScientific(out: usize, value: u64): usize {
  const exponent: u32 = value < 10 ? 6 : value < 100 ? 5 : 4;
  const twoDigits = <u32> (value < 10 ? value * 10 : value < 100 ? value : value / 10);
  store<u8>(out++, ZERO + <u8> (twoDigits / 10));
  if (twoDigits % 10 != 0) {
    store<u8>(out++, POINT);
    store<u8>(out++, ZERO + <u8> (twoDigits % 10));
  }
  store<u32>(out, 0x30302d65 + (exponent << 24)); // "e-00"
  return out + 4;
}

/** Prints as data.table's `fwrite` does: no trailing zeros, and scientific form where it is strictly shorter. */
function writeMillionths(out: usize, value: u64): usize {
  if (value == 100000000) return writeDigits(out, 100, 1);
  if (value < 1000 && value != 0 && (value < 100 || value % 100 == 0)) return writeScientific(out, value);
  const digits = inline.always(eightDigits(value));
  const text = digits | ZEROS;
  const noTens = <usize> ((digits & 0xff) == 0);
  store<u16>(out, <u16> (text >> (noTens * 8)));
  out += 2 - noTens;
  store<u64>(out, ((text >> 16) << 8) | POINT);
  const fraction = digits >> 16;
  return out + <usize> ((71 - clz(fraction)) >> 3) + <usize> (fraction != 0);
}

function writeCell(cell: usize, cellBytes: usize, style: i32, value: i64, minDigits: i32, separator: u8): void {
  let end = cell;
  if (value >= 0) {
    if (style == INTEGER) end = inline.always(writeDigits(cell, value, 1));
    else if (style == LABEL) end = inline.always(writeLabel(cell, value, minDigits));
    else end = inline.always(writeMillionths(cell, value));
  }
  store<u8>(end, separator);
  store<u8>(cell + cellBytes - 1, <u8> (end + 1 - cell));
}

/** Fills a table with the 16-byte cells of null and 0..`largest`. */
export function writeCsvTable(style: i32, minDigits: i32, largest: i32, isLast: bool, table: usize): void {
  for (let value = -1; value <= largest; value++, table += 16) {
    writeCell(table, 16, style, value, minDigits, isLast ? NEWLINE : COMMA);
  }
}

function lookUpCells(table: usize, values: usize, end: usize, cell: usize, rowBytes: usize): void {
  for (; values < end; values += 8, cell += rowBytes) {
    v128.store(cell, v128.load(table + <usize> (inline.always(loadWhole(values)) + 1) * 16));
  }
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

function appendCell(cell: usize, out: usize): usize {
  v128.store(out, v128.load(cell));
  return out + load<u8>(cell, 15);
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
 * Writes `rows` lines and returns their end. `cellBytes` is 16, or 32 where a field needs it and none has a table.
 * `cells` is room for those of 64 rows.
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
      if (table != 0) lookUpCells(table, values, values + count * 8, cell, rowBytes);
      else {writeColumn(
          field,
          index + 1 == fieldCount ? NEWLINE : COMMA,
          values,
          values + count * 8,
          cell,
          cellBytes,
          rowBytes,
        );}
    }
    out = joinCells(cells, cells + count * rowBytes, cellBytes, out);
  }
  return out;
}
