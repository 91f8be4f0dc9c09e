// One value as a cell: its text, the separator, and in the cell's last byte their length.

import { eightDigits, writeDigits, writeLabel, ZEROS } from "./digits";

export const INTEGER = 0;
export const LABEL = 1;
export const MILLIONTHS = 2;

/** Millionths from here on are never in scientific form. */
export const LEAST_FIXED = 1000;

const COMMA: u8 = 0x2c;
const NEWLINE: u8 = 0x0a;
const POINT: u8 = 0x2e;
export const ZERO: u8 = 0x30;

export function separatorOf(isLast: bool): u8 {
  return isLast ? NEWLINE : COMMA;
}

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
  if (value < <u64> LEAST_FIXED && value != 0 && (value < 100 || value % 100 == 0)) return writeScientific(out, value);
  const digits = inline.always(eightDigits(value));
  const text = digits | ZEROS;
  const noTens = <usize> ((digits & 0xff) == 0);
  store<u16>(out, <u16> (text >> (noTens * 8)));
  out += 2 - noTens;
  store<u64>(out, ((text >> 16) << 8) | POINT);
  const fraction = digits >> 16;
  return out + <usize> ((71 - clz(fraction)) >> 3) + <usize> (fraction != 0);
}

export function writeCell(cell: usize, cellBytes: usize, style: i32, value: i64, minDigits: i32, separator: u8): void {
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
    writeCell(table, 16, style, value, minDigits, separatorOf(isLast));
  }
}
