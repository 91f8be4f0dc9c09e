import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { groupby } from "../../mod.ts";
import { planSource } from "../../src/rows/source_plan.ts";
import { snapshot, testInFolder, tree, words, writeTo } from "../support/cli.ts";
import { assertSameRows, scan } from "../support/duck.ts";
import { planLine } from "../support/write_line.ts";

const KEYS = { groupby: [1, 2, 3, 4, 5, 6], lhs: [1, 2, 3], small: [1], medium: [2], big: [3] };
const TABLES = [
  "groupby --rows 6e5",
  "groupby --rows 3e5 --k 2",
  "groupby --rows 3e5 --k 12000 --nas 5",
  "groupby --rows 3e5 --k 10 --nas 90",
  "groupby --rows 3e5 --nas 100",
  "groupby --rows 1 --k 1",
  "join --rows 3e5 --nas 60",
];

for (const table of TABLES) {
  testInFolder(
    `sorted rows are the unsorted rows in stable order, with and without spilling: ${table}`,
    async (folder) => {
      const line = `${table} --data-format PARQUET`;
      const unsorted = await writeTo(folder, line);
      const sorted = await writeTo(join(folder, "memory"), line, "--sort");
      for (const [index, output] of sorted.entries()) {
        const order = KEYS[output.table].map((key) => `id${key} NULLS FIRST`);
        await assertSameRows(output, `(FROM ${await scan(unsorted[index])} ORDER BY ${order}, file_row_number)`);
      }

      const spilling = `${line} --sort --memory-limit 2MB`;
      assert.equal(planLine(words(spilling)).spillBytes > 0, sorted[0].rows > 1);
      await writeTo(join(folder, "spilled"), spilling);
      assert.deepEqual(snapshot(join(folder, "spilled")), snapshot(join(folder, "memory")));
      assert.deepEqual(tree(join(folder, "spilled")), sorted.map(({ path }) => basename(path)).sort());
    },
  );
}

Deno.test("a sort that is short of memory gives up threads, and keeps its pieces large", () => {
  const sortOn = (threads) => planSource(groupby({ rows: 1e7, sort: true }), { memoryLimit: 64e6, threads }).sort;
  const [few, many] = [sortOn(2), sortOn(200)];
  assert.ok(many.pieces < 2 * few.pieces, `${many.pieces} pieces`);
  assert.ok(few.threads === 2 && many.threads > 2 && many.threads * many.bytesPerThread <= 64e6);
});
