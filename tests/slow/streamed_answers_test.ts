// The db-benchmark's published answers at 1e8 and 1e9. The CSV is streamed into DuckDB, and no file is kept.

import assert from "node:assert/strict";
import { join } from "node:path";
import { FALSA, run, succeed, testInFolder, words } from "../support/cli.ts";
import { quote, row, rows } from "../support/duck.ts";
import { assertAnswer } from "../support/official.ts";

const GROUPBY = "{id1: TEXT, id2: TEXT, id3: TEXT, id4: INT, id5: INT, id6: INT, v1: INT, v2: INT, v3: DOUBLE}";
const keyed = (measure) => `{id1: INT, id2: INT, id3: INT, id4: TEXT, id5: TEXT, id6: TEXT, ${measure}: DOUBLE}`;
const JOIN = { lhs: keyed("v1"), big: keyed("v2"), small: "{id1: INT, id4: TEXT, v2: DOUBLE}" };

/** Runs `query(source)` on the stream of one table, and prints falsa's time and peak memory. */
async function streamed(folder, line, columns, query) {
  const pipe = join(folder, crypto.randomUUID());
  await succeed(["mkfifo", pipe]);
  const timed = ["sh", "-c", 'exec /usr/bin/time -f "%e s, %M KiB" "$@" > "$0"', pipe];
  const writer = run(words(timed, FALSA, "official", line, "--stdout --quiet"));
  const types = columns.replace(/: (\w+)/g, ": '$1'");
  const result = await row(query(`read_csv(${quote(pipe)}, header = true, auto_detect = false, columns = ${types})`));
  const { code, stderr } = await writer;
  assert.equal(code, 0, stderr);
  console.log(`${line}: ${stderr.trim()}: ${result}`);
  return result;
}

for (
  const [name, published] of Object.entries({
    G1_1e8_1e2_0_0: [1000000, 299991302, 799978221, 5000103937.772],
    G1_1e9_1e2_0_0: [10000000, 2999924714, 7999992854, 49998699478],
    G1_1e9_1e2_5_0: [9500001, 2849922064, 7600000111, 47498842806],
  })
) {
  testInFolder(`published answers: ${name}`, async (folder) => {
    const query = (source) => `SELECT count(DISTINCT coalesce(id6, 0)), sum(v1), sum(v2), fsum(v3) FROM ${source}`;
    const found = await streamed(folder, name, GROUPBY, query);
    assert.deepEqual(found.slice(0, 3), published.slice(0, 3));
    assertAnswer(found, published);
  });
}

for (
  const [name, right, key, published] of [
    ["J1_1e8_NA_0_0", "big", "id3", [90000000, 4499590098, 4499913694]],
    ["J1_1e9_NA_0_0", "small", "id1", [899999033, 44998904641, 45286789554]],
  ]
) {
  testInFolder(`published answers: ${name}`, async (folder) => {
    await streamed(
      folder,
      `${name} --tables ${right}`,
      JOIN[right],
      (source) => `CREATE OR REPLACE TABLE r AS SELECT ${key}, v2 FROM ${source}`,
    );
    // DuckDB cannot know the size of a pipe, and might hash the wrong side.
    await rows("SET disabled_optimizers = 'join_order,build_side_probe_side'");
    const query = (source) => `SELECT count(*), fsum(v1), fsum(v2) FROM ${source} JOIN r USING (${key})`;
    assertAnswer(await streamed(folder, `${name} --tables lhs`, JOIN.lhs, query), published);
  });
}
