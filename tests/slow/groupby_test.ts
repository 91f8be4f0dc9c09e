import assert from "node:assert/strict";
import { testInFolder, writeTo } from "../support/cli.ts";
import { assertIndependent, assertUniform, row, rows, scan } from "../support/duck.ts";

const NAMES = ["id1", "id2", "id3", "id4", "id5", "id6", "v1", "v2", "v3"];

/** Loads the table as `t`: whole numbers, with v3 in millionths, and the row number `i`. Returns the file's scan. */
async function load(folder, flags) {
  const [output] = await writeTo(folder, "groupby --data-format PARQUET", flags);
  const source = await scan(output);
  await rows(`CREATE OR REPLACE TABLE t AS SELECT id1[3:]::BIGINT id1, id2[3:]::BIGINT id2, id3[3:]::BIGINT id3,
    id4, id5, id6, v1, v2, (v3 * 1e6)::BIGINT v3, file_row_number i FROM ${source}`);
  return source;
}

testInFolder("groupby at 1e7: ranges, uniformity, independence, no repeated key", async (folder) => {
  const source = await load(folder, "");
  const counts = [100, 100, 1e5, 100, 100, 1e5, 5, 15];
  for (const [index, count] of counts.entries()) {
    const name = NAMES[index];
    assert.deepEqual(await row(`SELECT min(${name}), max(${name}), count(DISTINCT ${name}) FROM t`), [1, count, count]);
    await assertUniform("t", name, count);
  }
  await assertUniform("t WHERE v3 < 1e8", "v3 // 1000", 1e5);
  await assertUniform("t", "v3 % 1000", 1000);
  for (const [index, first] of NAMES.entries()) {
    for (const second of [...NAMES.slice(index + 1), "i"]) {
      await assertIndependent("t", `${first} % 50`, `${second} % 50`);
    }
  }
  assert.deepEqual(await row("SELECT count(*) FROM (SELECT DISTINCT id1, id2, id3, id4, id5, id6 FROM t)"), [1e7]);
  const malformed = `NOT (id1 SIMILAR TO 'id\\d{3}' AND id2 SIMILAR TO 'id\\d{3}' AND id3 SIMILAR TO 'id\\d{10}'
    AND v3 BETWEEN 0 AND 100 AND v3 = round(v3 * 1e6) / 1e6)`;
  assert.deepEqual(await row(`SELECT count(*) FROM ${source} WHERE ${malformed}`), [0]);
  // Neighbours, the same SIMD lane, and the same place in the next block.
  for (const lag of [1, 4, 4096]) {
    await assertIndependent(`t a POSITIONAL JOIN (FROM t OFFSET ${lag}) b WHERE b.i IS NOT NULL`, "a.id4", "b.id4");
  }
});

testInFolder("large ranges are unbiased, far into a table", async (folder) => {
  for (const [size, k] of [[1e9, 2], [3e9, 1], [1e13, 1]]) {
    await load(`${folder}/${size}`, `--rows ${size} --k ${k} --parts ${size / 1e6} --part ${size / 1e6}`);
    await assertUniform("t", `(id6 - 1) // ${size / k / 1000}`, 1000);
    await assertUniform("t", "id6 % 1000", 1000);
    await assertIndependent("t", "id3 % 50", "id6 % 50");
  }
  // Scaling 32 bits to 3 * 2^28 values would make every third value a fifth more likely.
  await load(`${folder}/thirds`, `--rows ${3 * 2 ** 28} --k 1 --parts 800 --part 1`);
  await assertUniform("t", "id6 % 30", 30);
});

for (const [size, k, nas] of [[2_000_003, 100, 5], [1e6, 1500, 33], [1e6, 7, 99], [5000, 50, 100]]) {
  testInFolder(`groupby nulls are exact: ${size} rows, K = ${k}, ${nas}%`, async (folder) => {
    await load(folder, `--rows ${size} --k ${k}`);
    await rows("CREATE OR REPLACE TABLE whole AS FROM t");
    await load(folder, `--rows ${size} --k ${k} --nas ${nas}`);
    for (const name of NAMES.slice(0, 6)) {
      const possible = name === "id3" || name === "id6" ? Math.floor(size / k) : k;
      const [seen, lost, partly] = await row(`
        SELECT count(*), count(*) FILTER (kept = 0), count(*) FILTER (kept NOT IN (0, n))
        FROM (SELECT count(*) n, count(*) FILTER (t.${name} = whole.${name}) kept FROM whole POSITIONAL JOIN t GROUP BY whole.${name})`);
      const expected = Math.floor(possible * nas / 100);
      assert.equal(partly, 0, `${name} loses whole values`);
      // A value that never occurs may or may not be among the chosen.
      assert.ok(lost <= expected && lost >= expected - (possible - seen), `${name}: ${lost} of ${possible}`);
    }
    const nulls = Math.floor(size * nas / 100);
    assert.deepEqual(await row("SELECT count(*) - count(v1), count(*) - count(v2), count(*) - count(v3) FROM t"), [
      nulls,
      nulls,
      nulls,
    ]);
  });
}

testInFolder("null rows are spread at random", async (folder) => {
  await load(folder, "--rows 4e6 --nas 30");
  // The permutation's grid is 2000 wide here.
  for (const place of ["i // 2000", "i % 2000", "i // 100", "(i // 2000 + i) % 2000"]) {
    await assertIndependent("t", "v1 IS NULL", place);
  }
  const pattern = (table) =>
    `(${table}.v1 IS NULL)::INT + 2 * (${table}.v2 IS NULL)::INT + 4 * (${table}.v3 IS NULL)::INT`;
  await assertIndependent("t", "v1 IS NULL", "(v2 IS NULL, v3 IS NULL, id4 IS NULL)");
  for (const lag of [1, 2000]) {
    await assertIndependent(
      `t a POSITIONAL JOIN (FROM t OFFSET ${lag}) b WHERE b.i IS NOT NULL`,
      pattern("a"),
      pattern("b"),
    );
  }
});

testInFolder("K = 1, K = N and K > 999", async (folder) => {
  const bounds = "min(id1), max(id1), max(id4), max(id3), max(id6)";
  for (
    const [flags, expected] of [
      ["--rows 1 --k 1", ["id001", "id001", 1, "id0000000001", 1]],
      ["--rows 1e5 --k 1e4", ["id001", "id9999", 1e4, "id0000000010", 10]],
    ]
  ) assert.deepEqual(await row(`SELECT ${bounds} FROM ${await load(folder, flags)}`), expected);
  await load(folder, "--rows 1e5 --k 1e5");
  assert.deepEqual(await row("SELECT max(id3), max(id6), max(id1) <= 1e5 FROM t"), [1, 1, true]);
  await assertUniform("t", "id1 % 100", 100);
});
