import assert from "node:assert/strict";
import { Scratch, valuesAt, wordsAt } from "../../src/kernels/memory.ts";
import * as kernels from "../../src/kernels/mod.ts";
import { restoreState, seededState } from "../../src/rows/official/stream.ts";
import { fc } from "../support/packages.ts";

const out = new Scratch().reserve(80_000);

/** The stream's next 700 outputs, which is more than a state. */
function upcoming() {
  kernels.drawMeasures(700, out);
  return valuesAt(out, 700).slice();
}

function afterSkipping(...counts) {
  restoreState(seededState());
  counts.forEach((count) => kernels.skipWords(count));
  return upcoming();
}

Deno.test("a jump ends where making every word does", () => {
  const property = fc.property(fc.nat(700), fc.integer({ min: 1e6, max: 3e6 }), (before, quarter) => {
    assert.deepEqual(afterSkipping(before, 4 * quarter), afterSkipping(before, quarter, quarter, quarter, quarter));
  });
  fc.assert(property, { numRuns: 10, examples: [[0, 1e6], [624, 1e6]] });
  assert.deepEqual(afterSkipping(2 ** 36 + 5), afterSkipping(2 ** 35 - 1, 2 ** 35 + 6));
  assert.notDeepEqual(afterSkipping(2 ** 36), afterSkipping(2 ** 36 + 1));
});

Deno.test("indices in fours equal indices one by one, stored or skipped", () => {
  const nearPowerOfTwo = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: -1, max: 900 }));
  const range = fc.oneof(
    nearPowerOfTwo.map(([bits, more]) => 2 ** bits + more),
    fc.integer({ min: 1, max: 2 ** 31 - 1 }),
  );
  const property = fc.property(range, fc.nat(1), fc.nat(3000), fc.nat(700), (range, shrink, wanted, before) => {
    const count = shrink ? Math.min(wanted, range) : wanted;
    function draw(batch, to) {
      restoreState(seededState());
      kernels.skipWords(before);
      for (let done = 0; done < count; done += batch) {
        kernels.drawIndices(range - done * shrink, shrink, batch, to && to + done * 4);
      }
      return [wordsAt(out, count).slice(), upcoming()];
    }
    const expected = draw(1, out);
    assert.deepEqual(draw(count, out), expected);
    assert.deepEqual(draw(count, 0)[1], expected[1]);
  });
  fc.assert(property, { numRuns: 300 });
});
