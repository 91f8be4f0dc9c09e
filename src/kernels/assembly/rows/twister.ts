// MT19937: its state, and its outputs. Words are tempered only as they are used.

export const WORDS: i32 = 624;
const SHIFT: i32 = 397;

/** 624 words of state, then the position of the next output. */
export const STATE = memory.data((WORDS + 8) * 4, 16);
export const POSITION = STATE + <usize> WORDS * 4;
/** In memory because V8 rebuilds a vector constant on every turn of a loop. */
export const MASKS = memory.data<u32>([0x9908b0df, 0x80000000, 0x9d2c5680, 0xefc60000]);

export function twisterState(): usize {
  return STATE;
}

/** All of the tempering but its last step, which leaves the high half as it is. */
export function temperHigh(y: v128, maskB: v128, maskC: v128): v128 {
  y = v128.xor(y, i32x4.shr_u(y, 11));
  y = v128.xor(y, v128.and(i32x4.shl(y, 7), maskB));
  return v128.xor(y, v128.and(i32x4.shl(y, 15), maskC));
}

/** Renews words `from`..`to - 1`, four at a time, each with the word `distance` away. */
function twistLanes(from: i32, to: i32, distance: i32): void {
  const matrix = v128.load32_splat(MASKS, 0);
  const topBit = v128.load32_splat(MASKS, 4);
  for (let at = STATE + <usize> from * 4; at < STATE + <usize> to * 4; at += 16) {
    const next = v128.load(at, 4);
    const y = v128.bitselect(v128.load(at), next, topBit);
    const odd = v128.and(i32x4.shr_s(i32x4.shl(next, 31), 31), matrix);
    v128.store(at, v128.xor(v128.xor(v128.load(at + distance * 4), i32x4.shr_u(y, 1)), odd));
  }
}

function twistWord(index: i32, next: i32, far: i32): void {
  const y = (load<u32>(STATE + index * 4) & 0x80000000) | (load<u32>(STATE + next * 4) & 0x7fffffff);
  store<u32>(STATE + index * 4, load<u32>(STATE + far * 4) ^ (y >>> 1) ^ ((y & 1) * 0x9908b0df));
}

/** Replaces the state with the next 624 words. */
export function twist(): void {
  // The far word wraps round at 227, and the neighbour at 623.
  twistLanes(0, 224, SHIFT);
  for (let i = 224; i < 227; i++) twistWord(i, i + 1, i + SHIFT);
  twistLanes(227, 623, SHIFT - WORDS);
  twistWord(623, 0, SHIFT - 1);
}

/** The number of words ready, at least one. */
export function wordsLeft(): i32 {
  if (load<i32>(POSITION) == WORDS) {
    twist();
    store<i32>(POSITION, 0);
  }
  return WORDS - load<i32>(POSITION);
}

export function nextWordAt(): usize {
  return STATE + <usize> load<i32>(POSITION) * 4;
}

/** Uses up `count` ready words. */
export function useWords(count: i32): void {
  store<i32>(POSITION, load<i32>(POSITION) + count);
}

export function nextOutput(): u32 {
  inline.always(wordsLeft());
  let y = load<u32>(inline.always(nextWordAt()));
  inline.always(useWords(1));
  y ^= y >>> 11;
  y ^= (y << 7) & 0x9d2c5680;
  y ^= (y << 15) & 0xefc60000;
  return y ^ (y >>> 18);
}
