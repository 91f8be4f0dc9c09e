// Cells without a branch. Which of a value's eight digits are zero decides where each of them stands in its cell, so a
// column has 256 shapes. A shape's byte is either the place of a digit, or FIXED plus a byte of the cell.

import { LEAST_FIXED, MILLIONTHS, separatorOf, writeCell, ZERO } from "./csv_cell";
import { DIGITS, spellOut } from "./digits_in_lanes";

const FIXED: u8 = 0x80;
/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const BYTES = memory.data<u8>([FIXED, ZERO]);

/** Writes 256 shapes. Each is read off the cell of 12345678 with those digits set to zero; no digit at all is null. */
export function writeCsvShapes(style: i32, minDigits: i32, isLast: bool, shapes: usize): void {
  for (let zeros = 0; zeros < 256; zeros++, shapes += 16) {
    let model: i64 = 0;
    for (let place = 0; place < 8; place++) model = model * 10 + ((zeros >> place) & 1 ? 0 : place + 1);
    writeCell(shapes, 16, style, model == 0 ? -1 : model, minDigits, separatorOf(isLast));
    for (let at = 0; at < 16; at++) {
      const byte = load<u8>(shapes + at);
      store<u8>(shapes + at, byte > ZERO && byte <= ZERO + 8 ? byte - ZERO - 1 : FIXED | byte);
    }
  }
}

function cellOf(text: v128, shape: v128, fixed: v128): v128 {
  return v128.or(v128.swizzle(text, shape), i8x16.sub_sat_u(shape, fixed));
}

/** Writes the cells of up to 64 values, in pairs. Returns a bit for each whose cell is wrong, as it has no shape. */
export function shapeCells(style: i32, shapes: usize, values: usize, count: usize, cell: usize, rowBytes: usize): u64 {
  const shapeless = spellOut(values, count, style == MILLIONTHS ? LEAST_FIXED : 1);
  const fixed = v128.load8_splat(BYTES);
  const zeroSigns = v128.load8_splat(BYTES, 1);
  for (let at: usize = 0; at < count * 8; at += 16, cell += rowBytes * 2) {
    const text = v128.load(at, DIGITS);
    const zeros = <usize> i8x16.bitmask(i8x16.eq(text, zeroSigns));
    v128.store(cell, cellOf(text, v128.load(shapes + (zeros & 0xff) * 16), fixed));
    v128.store(
      cell + rowBytes,
      cellOf(v128.shuffle<u64>(text, text, 1, 1), v128.load(shapes + (zeros >> 8) * 16), fixed),
    );
  }
  return shapeless;
}
