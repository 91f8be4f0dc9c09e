import assert from "node:assert/strict";
import { arrowSchema, batches, groupby, join, readRows, UsageError } from "../../mod.ts";
import { assertConflict, testInFolder, writeTo } from "../support/cli.ts";
import { assertSameRows, row, scan } from "../support/duck.ts";
import { FORMATS } from "../support/golden.ts";

testInFolder("int32 holds the same rows, and resuming tells it from int64", async (folder) => {
  const line = "groupby --rows 3e5 --k 1 --nas 5";
  const [expected] = await writeTo(folder, line);
  for (const format of FORMATS) {
    const [output] = await writeTo(folder, line, format, "--int-type INT32");
    await assertSameRows(output, expected);
    assert.deepEqual(await row(`SELECT typeof(id6), typeof(v1) FROM ${await scan(output)} LIMIT 1`), [
      "INTEGER",
      "INTEGER",
    ]);
    assert.equal((await writeTo(folder, line, format, "--int-type int32 --skip-existing"))[0].skippedFiles, 1);
    await assertConflict(folder, `${line} ${format} --skip-existing`, /other arguments/);
  }
});

Deno.test("the library narrows integers, and refuses where a key cannot fit", () => {
  const narrow = { intType: "int32" };
  const { small, lhs } = join({ rows: 2e9 });
  assert.equal(arrowSchema(small, narrow).fields.join(", "), "id1: Int32, id4: Utf8, v2: Float64");
  assert.equal([small].map(arrowSchema)[0].fields[0].toString(), "id1: Int64");
  assert.throws(
    () => batches(lhs, narrow),
    (error) => error instanceof UsageError && /id3 of the lhs/.test(error.message),
  );

  const largest = groupby({ rows: 2 ** 31 - 1, k: 1 });
  const wide = Array.from(readRows(largest, 0, 1001).getChild("id6"), Number);
  assert.deepEqual([...readRows(largest, 0, 1001, narrow).getChild("id6")], wide);
  assert.deepEqual([...batches(largest, { end: 1001, ...narrow }).next().value.getChild("id6")], wide);
  assert.throws(() => readRows(groupby({ rows: 2 ** 31, k: 1 }), 0, 1, narrow), UsageError);
});
