// MT19937, and the ways in which R's `sample` and `runif` consume it.

const WORDS: i32 = 624;
const SHIFT: i32 = 397;

/** 624 words of state, then the position of the next output. */
const STATE = memory.data((WORDS + 4) * 4, 16);
const POSITION = STATE + <usize> WORDS * 4;
const OUTPUTS = memory.data((WORDS + 4) * 4, 16);
/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
const MASKS = memory.data<u32>([0x9908b0df, 0x80000000, 0x9d2c5680, 0xefc60000]);

export function twisterState(): usize {
  return STATE;
}

/** Derives the outputs from the state; the caller runs it after writing a state. */
export function temperState(): void {
  const maskB = v128.load32_splat(MASKS, 8);
  const maskC = v128.load32_splat(MASKS, 12);
  for (let at: usize = 0; at < <usize> WORDS * 4; at += 16) {
    let y = v128.load(at, STATE);
    y = v128.xor(y, i32x4.shr_u(y, 11));
    y = v128.xor(y, v128.and(i32x4.shl(y, 7), maskB));
    y = v128.xor(y, v128.and(i32x4.shl(y, 15), maskC));
    v128.store(at, v128.xor(y, i32x4.shr_u(y, 18)), OUTPUTS);
  }
}

/** Renews words `from`..`to - 1`, four at a time, each with the word `distance` away. */
function twistLanes(from: i32, to: i32, distance: i32): void {
  const matrix = v128.load32_splat(MASKS, 0);
  const topBit = v128.load32_splat(MASKS, 4);
  for (let at = STATE + <usize> from * 4; at < STATE + <usize> to * 4; at += 16) {
    const y = v128.bitselect(v128.load(at), v128.load(at, 4), topBit);
    const odd = v128.and(i32x4.shr_s(i32x4.shl(y, 31), 31), matrix);
    v128.store(at, v128.xor(v128.xor(v128.load(at + distance * 4), i32x4.shr_u(y, 1)), odd));
  }
}

function twistWord(index: i32): void {
  const own = load<u32>(STATE + index * 4);
  const y = (own & 0x80000000) | (load<u32>(STATE + ((index + 1) % WORDS) * 4) & 0x7fffffff);
  const far = load<u32>(STATE + ((index + SHIFT) % WORDS) * 4);
  store<u32>(STATE + index * 4, far ^ (y >>> 1) ^ ((y & 1) * 0x9908b0df));
}

/** The number of outputs ready, at least one. */
function outputsLeft(): i32 {
  if (load<i32>(POSITION) == WORDS) {
    // The far word wraps round at 227, and the neighbour at 623.
    twistLanes(0, 224, SHIFT);
    for (let i = 224; i < 227; i++) twistWord(i);
    twistLanes(227, 623, SHIFT - WORDS);
    twistWord(623);
    temperState();
    store<i32>(POSITION, 0);
  }
  return WORDS - load<i32>(POSITION);
}

/** Uses up `count` ready outputs and returns their address. */
function takeOutputs(count: i32): usize {
  const position = load<i32>(POSITION);
  store<i32>(POSITION, position + count);
  return OUTPUTS + <usize> position * 4;
}

function nextHighHalf(): u32 {
  outputsLeft();
  return load<u16>(takeOutputs(1), 2);
}

function maskFor(range: u32): u32 {
  return <u32> ((<u64> 1 << (32 - clz(range - 1))) - 1);
}

/** R takes 16 bits from each output, and a second output from 16 bits up. */
function needsTwoOutputs(mask: u32): bool {
  return mask >= 0xffff;
}

/**
 * Draws `count` indices, the first below `range`. With `shrink` 1, each lowers the range by one, as a shuffle
 * needs. Rejected candidates are stored too and then overwritten, which avoids a branch that no CPU can predict.
 */
export function drawIndices(range: u32, shrink: u32, first: f64, count: i32, out: usize): void {
  const end = out + <usize> count * 8;
  while (out < end) {
    const mask = maskFor(range);
    const stride = needsTwoOutputs(mask) ? 2 : 1;
    let tries = min(outputsLeft() / stride, <i32> ((end - out) / 8));
    // The mask must hold for the whole batch.
    if (shrink != 0) tries = min(tries, max(1, <i32> (range - (mask >>> 1) - 1)));
    if (tries == 0) {
      // This candidate takes the last output of one state and the first of the next.
      const high = nextHighHalf();
      const index = ((high << 16) | nextHighHalf()) & mask;
      store<f64>(out, <f64> index + first);
      out += <usize> (index < range) * 8;
      range -= <u32> (index < range) * shrink;
      continue;
    }
    const last = <usize> (stride - 1) * 4;
    let at = takeOutputs(tries * stride);
    for (const stop = at + <usize> (tries * stride) * 4; at < stop; at += <usize> stride * 4) {
      const index = ((load<u32>(at) & 0xffff0000) | load<u16>(at + last, 2)) & mask;
      store<f64>(out, <f64> <i32> index + first);
      out += <usize> (index < range) * 8;
      range -= <u32> (index < range) & shrink;
    }
  }
}

const DISCARDED = memory.data(8, 8);

/** How many of the `tries` candidates at `at` (a multiple of four) lie below `range`. */
function countAccepted(at: usize, tries: i32, range: u32): i32 {
  const mask = maskFor(range);
  const masks = i32x4.splat(mask);
  const ranges = i32x4.splat(range);
  let counts = i32x4.splat(0);
  if (needsTwoOutputs(mask)) {
    for (const end = at + <usize> tries * 8; at < end; at += 32) {
      const indices = v128.shuffle<u16>(v128.load(at), v128.load(at, 16), 3, 1, 7, 5, 11, 9, 15, 13);
      counts = i32x4.sub(counts, i32x4.lt_u(v128.and(indices, masks), ranges));
    }
  } else {
    for (const end = at + <usize> tries * 4; at < end; at += 16) {
      counts = i32x4.sub(counts, i32x4.lt_u(v128.and(i32x4.shr_u(v128.load(at), 16), masks), ranges));
    }
  }
  return i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1) + i32x4.extract_lane(counts, 2) +
    i32x4.extract_lane(counts, 3);
}

/** Moves the stream past `count` indices below `range` by counting accepted candidates. */
export function skipIndices(range: u32, count: i32): void {
  const stride = needsTwoOutputs(maskFor(range)) ? 2 : 1;
  while (count > 0) {
    const tries = min(outputsLeft() / stride, count) & ~3;
    if (tries > 0) {
      count -= countAccepted(takeOutputs(tries * stride), tries, range);
    } else {
      drawIndices(range, 0, 0, 1, DISCARDED);
      count--;
    }
  }
}

export function skipWords(count: i32): void {
  while (count > 0) {
    const words = min(outputsLeft(), count);
    takeOutputs(words);
    count -= words;
  }
}

/** `round(runif(count, max = 100), 6)`, in millionths. R picks the nearer neighbour as doubles see it. */
export function drawMeasures(count: i32, out: usize): void {
  while (count > 0) {
    const words = min(outputsLeft(), count);
    let at = takeOutputs(words);
    for (const stop = at + <usize> words * 4; at < stop; at += 4, out += 8) {
      const x = 100.0 * (<f64> load<u32>(at) * 2.3283064365386963e-10);
      const scaled = x * 1e6;
      let rounded = nearest(scaled);
      // Only near a tie can R's comparison disagree with plain rounding.
      if (abs(rounded - scaled) > 0.4999) {
        const down = floor(scaled);
        const up = ceil(scaled);
        const below = x - down / 1e6;
        const above = up / 1e6 - x;
        rounded = below < above || (below == above && (<i32> down & 1) == 0) ? down : up;
      }
      store<f64>(out, rounded);
    }
    count -= words;
  }
}
