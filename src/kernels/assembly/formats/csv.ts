import { eightDigits, writeDigits, writeLabel, ZEROS } from "./digits";
import { loadWhole } from "../lanes";

// A field is described by four i32: its style, its values, its least number of digits, and its cell table.
const FIELD_BYTES: usize = 16;
const INTEGER = 0;
const LABEL = 1;
const MILLIONTHS = 2;
const CELLS = 3;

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

function writeField(out: usize, style: i32, value: i64, minDigits: i32): usize {
  if (value >= 0) {
    if (style == INTEGER) out = inline.always(writeDigits(out, value, 1));
    else if (style == LABEL) out = inline.always(writeLabel(out, value, minDigits));
    else if (style == MILLIONTHS) out = inline.always(writeMillionths(out, value));
  }
  store<u8>(out, COMMA);
  return out + 1;
}

/** Fills a cell table for null and 0..`largest`: eight bytes each, the text, a comma, and last the length. */
export function writeCsvCells(style: i32, minDigits: i32, largest: i32, cells: usize): void {
  for (let value = -1; value <= largest; value++, cells += 8) {
    store<u8>(cells, <u8> (writeField(cells, style, value, minDigits) - cells), 7);
  }
}

/** Writes `rows` lines and returns their end. */
export function writeCsvRows(fields: usize, fieldCount: i32, rows: i32, out: usize): usize {
  const fieldsEnd = fields + <usize> fieldCount * FIELD_BYTES;
  for (let row: usize = 0; row < <usize> rows * 8; row += 8) {
    let field = fields;
    do {
      const style = load<i32>(field);
      const value = loadWhole(load<usize>(field, 4) + row);
      if (style == CELLS) {
        const cell = load<u64>(load<usize>(field, 12) + <usize> (value + 1) * 8);
        store<u64>(out, cell);
        out += <usize> (cell >> 56);
      } else {
        out = inline.always(writeField(out, style, value, load<i32>(field, 8)));
      }
      field += FIELD_BYTES;
    } while (field < fieldsEnd);
    store<u8>(out - 1, NEWLINE);
  }
  return out;
}
