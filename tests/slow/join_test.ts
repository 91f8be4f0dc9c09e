import assert from "node:assert/strict";
import { testInFolder, writeTo } from "../support/cli.ts";
import { assertIndependent, assertUniform, row, rows, scan } from "../support/duck.ts";

const KEYS = { lhs: 3, small: 1, medium: 2, big: 3 };

async function load(folder, flags) {
  for (const output of await writeTo(folder, "join --data-format PARQUET", flags)) {
    await rows(`CREATE OR REPLACE TABLE ${output.table} AS SELECT *, file_row_number i FROM ${await scan(output)}`);
  }
}

for (const [size, families] of [[1000, [10, 100, 1000]], [1_234_567, [10, 1234, 1_234_567]]]) {
  testInFolder(`join at ${size}: every key is present, and exactly 90% are shared`, async (folder) => {
    await load(folder, `--rows ${size}`);
    for (const [table, keyCount] of Object.entries(KEYS)) {
      assert.deepEqual(await row(`SELECT count(*) FROM ${table}`), [families[keyCount - 1]]);
      for (const [index, keys] of families.slice(0, keyCount).entries()) {
        const [key, label, unmatched] = [`id${index + 1}`, `id${index + 4}`, Math.floor(keys / 10)];
        const found = await row(`SELECT count(DISTINCT ${key}), bool_and(${label} = 'id' || ${key}) FROM ${table}`);
        assert.deepEqual(found, [keys, true], `${table}.${key}`);
        if (table === "lhs") continue;
        const both = (operator) => `(SELECT ${key} k FROM lhs ${operator} SELECT ${key} FROM ${table})`;
        assert.deepEqual(await row(`SELECT count(*) FROM ${both("INTERSECT")}`), [keys - unmatched]);
        assert.deepEqual(await row(`SELECT count(*), min(k), max(k) FROM ${both("UNION")}`), [
          keys + unmatched,
          1,
          keys + unmatched,
        ]);
        const sameSide = `SELECT count(*) FROM (SELECT ${key} FROM ${table} EXCEPT SELECT ${key} FROM big)`;
        assert.deepEqual(await row(sameSide), [0]);
      }
    }
  });
}

testInFolder("join keys are uniform, in random order, and independent", async (folder) => {
  await load(folder, "--rows 4e6");
  for (const [table, measure] of [["lhs", "v1"], ["big", "v2"]]) {
    await assertUniform(table, "id1", 10);
    await assertUniform(table, "id2", 4000);
    await assertUniform(`${table} WHERE ${measure} < 100`, `floor(${measure} * 10)`, 1000);
    const views = ["id1", "id2 % 97", "id3 % 101", "id3 // 40000", `floor(${measure})`, "i % 2000", "i // 2000"];
    for (const [index, first] of views.slice(0, 5).entries()) {
      for (const second of views.slice(index === 2 ? 4 : index + 1)) await assertIndependent(table, first, second);
    }
  }
  for (const key of ["id1", "id2 % 97", "id3 // 40000"]) {
    await assertIndependent("lhs POSITIONAL JOIN big", `lhs.${key}`, `big.${key}`);
    await assertIndependent(
      "lhs a POSITIONAL JOIN (FROM lhs OFFSET 1) b WHERE b.i IS NOT NULL",
      `a.${key}`,
      `b.${key}`,
    );
  }
  await assertIndependent("lhs JOIN big USING (id3)", "lhs.i // 40000", "big.i // 40000");
  await assertIndependent("lhs LEFT JOIN big USING (id3)", "big.i IS NULL", "id3 // 4000");
});

for (const nas of [15, 100]) {
  testInFolder(`join nulls are exact, and in lhs only: ${nas}%`, async (folder) => {
    await load(folder, `--rows 300001 --nas ${nas}`);
    const kept = (count) => count - Math.floor(count * nas / 100);
    const distinct = "count(DISTINCT id1), count(DISTINCT id2), count(DISTINCT id3), count(id3)";
    assert.deepEqual(await row(`SELECT ${distinct}, count(v1) FROM lhs`), [10, 300, 300001, 300001, 300001].map(kept));
    const labels = [1, 2, 3].map((key) => `id${key + 3} IS DISTINCT FROM 'id' || id${key}`).join(" OR ");
    assert.deepEqual(await row(`SELECT count(*) FROM lhs WHERE ${labels}`), [0]);
    for (const table of ["small", "medium", "big"]) {
      assert.deepEqual(
        await row(`SELECT count(*) - count(*) FILTER (COLUMNS(*) IS NOT NULL) FROM ${table}`).then((
          r,
        ) => [...new Set(r)]),
        [0],
      );
    }
  });
}

testInFolder("the last parts of a trillion-row join have the right keys", async (folder) => {
  const part = "--rows 1e12 --parts 1e6 --part 999999";
  await load(`${folder}/parts`, `${part} --tables lhs,big`);
  await load(`${folder}/small`, "--rows 1e12 --tables small");
  for (const table of ["lhs", "big"]) {
    const checks = `count(DISTINCT id3), min(id3) >= 1, max(id3) BETWEEN 1.099e12 AND 1.1e12, max(id2) <= 1.1e9,
      bool_and(id6 = 'id' || id3)`;
    assert.deepEqual(await row(`SELECT ${checks} FROM ${table}`), [1e6, true, true, true, true]);
    await assertUniform(table, "(id3 - 1) // 1_100_000_000", 1000);
  }
  const matches = async (table) => (await row(`SELECT count(*) FROM ${table} JOIN small USING (id1)`))[0];
  assert.equal(await matches("big"), 1e6);
  // Five standard deviations of a binomial.
  assert.ok(Math.abs(await matches("lhs") - 9e5) < 1500);
});
