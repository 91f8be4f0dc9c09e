// Moves MT19937 ahead by any distance in about a millisecond.
//
// Its words obey a linear recurrence with a characteristic polynomial P. If x^n mod P has the terms x^i, then word n
// is the XOR of the words i, and so on for the 623 after it. Polynomials are arrays of bits.

import { POSITION, STATE, twist, useWords, WORDS, wordsLeft } from "./twister";
import { DEGREE, LOWER_TERM_COUNT, LOWER_TERMS } from "./twister_polynomial";

/** Up to here, making the words is faster. */
const LEAST_JUMP: i64 = 4000000;
const POWER_BYTES: usize = 2496;
const STATE_BYTES = <usize> WORDS * 4;

const POWER = memory.data(2 * 2496 + 16, 16);
/** The words from the present state on, for as far as a polynomial's terms reach. */
const SEQUENCE_STATES: i32 = 34;
const SEQUENCE = memory.data(SEQUENCE_STATES * WORDS * 4, 16);
const TERM_ADDRESSES = memory.data(DEGREE * 4, 16);

/** Puts a zero after each bit, which squares a polynomial. */
function spread(bits: u64): u64 {
  bits = (bits | (bits << 16)) & 0x0000ffff0000ffff;
  bits = (bits | (bits << 8)) & 0x00ff00ff00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x3333333333333333;
  return (bits | (bits << 1)) & 0x5555555555555555;
}

/** Adds up to 56 terms, the first of them x^`lowest`. */
function addTerms(bits: u64, lowest: i32): void {
  const at = POWER + <usize> (lowest >> 3);
  store<u64>(at, load<u64>(at) ^ (bits << (lowest & 7)));
}

/** POWER = POWER^2 * x^`extra` mod P */
function square(extra: u64): void {
  for (let at = <isize> POWER_BYTES - 4; at >= 0; at -= 4) {
    store<u64>(POWER + at * 2, spread(load<u32>(POWER + at)) << extra);
  }
  // P's second term is more than 56 below its first, so what is added lies below the bits in hand.
  for (let above = DEGREE / 56 * 56; above >= 0; above -= 56) {
    const lowest = DEGREE + above;
    const bits = (load<u64>(POWER + <usize> (lowest >> 3)) >> (lowest & 7)) & 0xffffffffffffff;
    if (bits == 0) continue;
    inline.always(addTerms(bits, lowest));
    for (let term = 0; term < LOWER_TERM_COUNT; term++) {
      inline.always(addTerms(bits, above + load<u16>(LOWER_TERMS + term * 2)));
    }
  }
}

/** Lists where the word of each term of x^`distance` mod P lies, and returns the end of the list. */
function listTerms(distance: i64): usize {
  memory.fill(POWER, 0, 2 * POWER_BYTES);
  store<u8>(POWER, 1);
  for (let bit = 63 - clz(distance); bit >= 0; bit--) square((distance >> bit) & 1);
  let end = TERM_ADDRESSES;
  for (let term: usize = 0; term < <usize> DEGREE; term++) {
    store<usize>(end, SEQUENCE + term * 4);
    end += ((<usize> load<u8>(POWER + (term >> 3)) >> (term & 7)) & 1) * 4;
  }
  return end;
}

function jump(count: i64): void {
  // A seeded state is not yet part of the sequence; the one after it is.
  wordsLeft();
  const termsEnd = listTerms(count + load<i32>(POSITION));
  for (let state = 0; state < SEQUENCE_STATES; state++) {
    memory.copy(SEQUENCE + <usize> state * STATE_BYTES, STATE, STATE_BYTES);
    twist();
  }
  for (let at: usize = 0; at < STATE_BYTES; at += 64) {
    let a = i32x4.splat(0), b = a, c = a, d = a;
    for (let term = TERM_ADDRESSES; term < termsEnd; term += 4) {
      const words = load<usize>(term) + at;
      a = v128.xor(a, v128.load(words));
      b = v128.xor(b, v128.load(words, 16));
      c = v128.xor(c, v128.load(words, 32));
      d = v128.xor(d, v128.load(words, 48));
    }
    v128.store(STATE + at, a);
    v128.store(STATE + at, b, 16);
    v128.store(STATE + at, c, 32);
    v128.store(STATE + at, d, 48);
  }
  store<i32>(POSITION, 0);
}

export function skipWords(words: f64): void {
  let count = <i64> words;
  if (count >= LEAST_JUMP) return jump(count);
  while (count > 0) {
    const ready = min(wordsLeft(), <i32> count);
    useWords(ready);
    count -= ready;
  }
}
