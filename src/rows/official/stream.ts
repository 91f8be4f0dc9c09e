// R's random stream, from which this folder makes the official tables.
//
// A seed comes in, and the values that R would draw go out. Each thread has one generator, and a saved state lets any
// thread continue from that point. Read replay.ts next, which uses saved states to read any rows of a column. What R
// makes by shuffling is in join_keys.ts, and its nulls are in nulls.ts.

import * as kernels from "../../kernels/mod.ts";
import { type Pointer, wordsAt } from "../../kernels/memory.ts";
import { R_SEED } from "../../datasets/official_cases.ts";

/** The words of MT19937, then the position of its next output. */
export const STATE_WORDS = 625;

/** How a column is drawn: `sample(range, replace = TRUE)`, or `round(runif(max = 100), 6)`. */
export type Draw = { readonly range: number } | "measure";

/** In place of a pointer: the kernel only moves the stream. */
export const NOWHERE = 0;

export function saveState(into: Uint32Array = new Uint32Array(STATE_WORDS)): Uint32Array {
  into.set(wordsAt(kernels.twisterState(), STATE_WORDS));
  return into;
}

export function restoreState(state: Uint32Array): void {
  wordsAt(kernels.twisterState(), STATE_WORDS).set(state);
}

/** The state after the scripts' `set.seed`. */
export function seededState(): Uint32Array {
  let word = R_SEED;
  const step = (): number => word = Math.imul(69069, word) + 1;
  for (let discarded = 0; discarded < 51; discarded++) step();
  const state = Uint32Array.from({ length: STATE_WORDS }, step);
  state[STATE_WORDS - 1] = STATE_WORDS - 1;
  return state;
}

/** State number `index` of an array of states. */
export function stateAt(states: Uint32Array, index: number): Uint32Array {
  return states.subarray(index * STATE_WORDS, (index + 1) * STATE_WORDS);
}

export function drawValues(draw: Draw, count: number, out: Pointer): void {
  if (draw === "measure") kernels.drawMeasures(count, out);
  else kernels.drawKeys(draw.range, count, out);
}

export function skipValues(draw: Draw, count: number): void {
  if (draw === "measure") kernels.skipWords(count);
  else kernels.drawIndices(draw.range, 0, count, NOWHERE);
}
