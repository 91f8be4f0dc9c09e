import assert from "node:assert/strict";
import { row } from "./duck.ts";

const inOrder = (partition) => ({
  lag: `lag(v2, 1) OVER (${partition} ORDER BY id3)`,
  lead: `lead(v2, 1) OVER (${partition} ORDER BY id3)`,
  moving: `mean(v2) OVER (${partition} ORDER BY id3 ROWS 100 PRECEDING)`,
  rolling: `sum(v2) OVER (${partition} ORDER BY id3)`,
  range: `sum(v2) OVER (${partition} ORDER BY v2 RANGE 3 PRECEDING)`,
});
const [ALL, BY_ID2] = [inOrder(""), inOrder("PARTITION BY id2")];
const WINDOWS = {
  q1: ["(SELECT fsum(v2) FROM big)"],
  q2: ["(SELECT arg_min(v2, id3) FROM big)", "rank() OVER (ORDER BY id3)"],
  q3: [1, 2, 3].map((key) => `sum(v2) OVER (PARTITION BY id${key})`),
  q4: ["arg_min(v2, id3) OVER (PARTITION BY id2)"],
  q5: [ALL.lag, ALL.lead],
  q6: [ALL.moving],
  q7: [ALL.rolling],
  q8: [ALL.range],
  q9: [BY_ID2.lag, BY_ID2.lead],
  q10: [BY_ID2.moving],
  q11: [BY_ID2.rolling],
  q12: [BY_ID2.range],
};

/** Compares answers with what DuckDB finds in its table `big`. */
export async function assertWindowsAsDuckDB(found) {
  assert.ok(found.length > 0);
  for (const { query, rows, sums } of found) {
    const [count, ...expected] = await row(
      `SELECT count(*), fsum(COLUMNS(*)) FROM (SELECT ${WINDOWS[query]} FROM big)`,
    );
    assert.deepEqual([rows, Object.keys(sums).length], [count, expected.length]);
    Object.values(sums).forEach((sum, at) => {
      assert.ok(Math.abs(sum / expected[at] - 1) < 1e-11, `${query}: ${sum} against ${expected[at]}`);
    });
  }
}
