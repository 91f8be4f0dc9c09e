// Snappy elements for plain pages of random keys. A general compressor searches byte by byte for what is known here:
// a value can share only its high digits with an earlier one. Each function returns the end of its output.

const NEAR_COPY: usize = 1;
const FAR_COPY: usize = 2;
const NEAR_LIMIT: usize = 2048;
const FAR_LIMIT: usize = 65536;

/** For each prefix, the position of its last value plus FAR_LIMIT, so that zero is out of reach. */
const MAX_PREFIXES: i32 = 20000;
const FINE = memory.data((MAX_PREFIXES + MAX_PREFIXES / 10 + MAX_PREFIXES / 100) * 4, 16);
const MIDDLE = FINE + <usize> MAX_PREFIXES * 4;
const COARSE = MIDDLE + <usize> (MAX_PREFIXES / 10) * 4;
const TABLES_END = COARSE + <usize> (MAX_PREFIXES / 100) * 4;

/** Notes that `prefix` occurs at `position`, and returns how far back it last did. */
function distanceTo(table: usize, prefix: u32, position: usize): usize {
  const last = load<usize>(table + prefix * 4);
  store<usize>(table + prefix * 4, position + FAR_LIMIT);
  return position + FAR_LIMIT - last;
}

/** A literal of 1 to 16 bytes. */
function writeLiteral(out: usize, from: usize, length: usize): usize {
  store<u8>(out, <u8> ((length - 1) << 2));
  v128.store(out, v128.load(from), 1);
  return out + 1 + length;
}

/** For int64s that fit in `width` bytes, 2 to 4. The top byte and the zeros after it are copied where they can be. */
export function snappyInt64s(page: usize, count: i32, width: usize, out: usize): usize {
  memory.fill(FINE, 0, 256 * 4);
  out = writeLiteral(out, page, 8);
  for (let position: usize = 8; position < <usize> count * 8; position += 8) {
    const distance = distanceTo(FINE, load<u8>(page + position + width - 1), position);
    const isNear = <usize> (distance < NEAR_LIMIT);
    const literal = width - isNear;
    const offset = (distance - 8) * isNear + 8;
    out = writeLiteral(out, page + position, literal);
    store<u16>(out, <u16> (NEAR_COPY | ((<usize> 4 - literal) << 2) | ((offset >> 8) << 5) | (offset << 8)));
    out += 2;
  }
  return out;
}

/** For the length-prefixed labels of `values`. Each copies the longest of three prefixes that is within reach. */
export function snappyLabels(page: usize, values: usize, count: i32, largest: f64, out: usize): usize {
  memory.fill(FINE, 0, TABLES_END - FINE);
  let fineTail: usize = 1;
  let divisor: f64 = 10;
  for (; largest / divisor >= MAX_PREFIXES; divisor *= 10) fineTail++;
  const inverse = 1.0 / divisor;

  let position: usize = 0;
  for (const end = values + <usize> count * 8; values < end; values += 8) {
    const prefix = <u32> <i32> ((load<f64>(values) + 0.5) * inverse);
    const fine = distanceTo(FINE, prefix, position);
    const middle = distanceTo(MIDDLE, prefix / 10, position);
    const coarse = distanceTo(COARSE, prefix / 100, position);
    const label = page + position;
    const length = load<usize>(label) + 4;
    position += length;

    // A longer prefix is never nearer than a shorter one. The choice is arithmetic, as a branch would be random.
    const noFine = <usize> (fine >= FAR_LIMIT);
    const noMiddle = <usize> (middle >= FAR_LIMIT);
    const distance = fine + (middle - fine) * noFine + (coarse - middle) * noMiddle;
    const tail = fineTail + noFine + noMiddle;
    // Labels that share a prefix of zero may differ in length, or be shorter than the tail.
    if (coarse >= FAR_LIMIT || load<usize>(label - distance) != length - 4 || tail + 6 > length) {
      out = writeLiteral(writeLiteral(out, label, 4), label + 4, length - 4);
      continue;
    }
    store<u32>(out, <u32> (FAR_COPY | ((length - tail - 1) << 2) | (distance << 8)));
    out = writeLiteral(out + 3, label + length - tail, tail);
  }
  return out;
}
