// `round(runif(count, max = 100), 6)`, in millionths.

import { MASKS, nextOutput, nextWordAt, temperHigh, useWords, wordsLeft } from "./twister";

const OUTPUT_SCALE: f64 = 2.3283064365386963e-10;
/** Only this near a tie can R's comparison disagree with plain rounding. */
const NEAR_TIE: f64 = 0.4999;
const FACTORS = memory.data<f64>([OUTPUT_SCALE * 1e8, NEAR_TIE]);

/** R picks the nearer neighbour as doubles see it. */
function measureOf(output: u32): f64 {
  const x = 100.0 * (<f64> output * OUTPUT_SCALE);
  const down = floor(x * 1e6);
  const up = ceil(x * 1e6);
  const below = x - down / 1e6;
  const above = up / 1e6 - x;
  return below < above || (below == above && (<i32> down & 1) == 0) ? down : up;
}

/** Stores the measures of the first two lanes. */
function storePair(outputs: v128, scale: v128, nearTie: v128, out: usize): void {
  const scaled = f64x2.mul(f64x2.convert_low_i32x4_u(outputs), scale);
  const rounded = f64x2.nearest(scaled);
  v128.store(out, rounded);
  if (!v128.any_true(f64x2.gt(f64x2.abs(f64x2.sub(rounded, scaled)), nearTie))) return;
  store<f64>(out, measureOf(i32x4.extract_lane(outputs, 0)));
  store<f64>(out, measureOf(i32x4.extract_lane(outputs, 1)), 8);
}

export function drawMeasures(count: i32, out: usize): void {
  const maskB = v128.load32_splat(MASKS, 8);
  const maskC = v128.load32_splat(MASKS, 12);
  const scale = v128.load64_splat(FACTORS, 0);
  const nearTie = v128.load64_splat(FACTORS, 8);
  for (const end = out + <usize> count * 8; out < end;) {
    const ready = min(wordsLeft(), <i32> ((end - out) / 8)) & ~3;
    if (ready == 0) {
      store<f64>(out, measureOf(nextOutput()));
      out += 8;
      continue;
    }
    let at = nextWordAt();
    for (const stop = at + <usize> ready * 4; at < stop; at += 16, out += 32) {
      const y = inline.always(temperHigh(v128.load(at), maskB, maskC));
      const outputs = v128.xor(y, i32x4.shr_u(y, 18));
      inline.always(storePair(outputs, scale, nearTie, out));
      inline.always(storePair(v128.shuffle<u32>(outputs, outputs, 2, 3, 2, 3), scale, nearTie, out + 16));
    }
    useWords(ready);
  }
}
