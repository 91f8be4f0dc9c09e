import assert from "node:assert/strict";
import { checkColumnsOption, matchColumns } from "../../src/check/results/match_columns.ts";

const X = "id1 id2 id3 id4 id5 id6 v1";
const SMALL = `${X} small_id4 v2`;
const MEDIUM = `${X} medium_id1 medium_id4 medium_id5 v2`;
const split = (names) => names.split(" ").map((name) => name === '""' ? "" : name.replaceAll("~", " "));
const match = (theirs, ours, columns) => matchColumns(split(theirs), split(ours), columns?.split(","));

Deno.test("the columns of real engines are matched", () => {
  const inOrder = (ours) => split(ours).map((_, i) => i).join(" ");
  for (
    const [theirs, ours, indexes = inOrder(ours)] of [
      ["V1 ID1", "id1 v1", "1 0"],
      ['"" id1 v1', "id1 v1", "1 2"],
      ["Unnamed:~0 id1 total", "id1 v1", "1 2"],
      ['"" v1', "id1 v1"],
      ["total id1 __index_level_0__", "id1 v1", "1 0"],
      ["v3_mean sum(x.v1) id3", "id3 v1 v3", "2 1 0"],
      ["v3_std v3_median id4 id5", "id4 id5 median_v3 sd_v3", "2 3 1 0"],
      ["id4 id5 v3 v3", "id4 id5 median_v3 sd_v3"],
      ["id6 v3", "id6 largest2_v3"],
      ["id2 id4 v1", "id2 id4 r2"],
      ["id1 count(v3) sum(v3)", "id1 v3 count", "0 2 1"],
      ["len sum id1", "id1 v3 count", "2 1 0"],
      ["v3 v1 id1", "id1 v3 count", "2 0 1"],
      ["index id3 total", "id3 v1", "1 2"],
      ["id3 v2 first row_nr", "id3 v2 first_order_by row_number_order_by"],
      ["id3 v2 v2_lead v2_lag", "id3 v2 my_lag my_lead", "0 1 3 2"],
      ["V1 V2 V3", "id3 v1 v3"],
      ...["id4_right", "id4_1", "id4:1", "id4", "i.id4", "small.id4"].map((name) => [`${X} ${name} v2`, SMALL]),
      ["id1 id2 id3 id4_x id5 id6 v1 id4_y v2", SMALL],
      ["id4_y id4_x v2 v1 id6 id5 id3 id2 id1", SMALL, "8 7 6 1 5 4 3 0 2"],
      ["v2 id4_right v1 id6 id5 id4 id3 id2 id1", SMALL, "8 7 6 5 4 3 2 1 0"],
      ["id1 id2 id3 smallid4 xid4 id5 id6 v1 v2", SMALL, "0 1 2 4 5 6 7 3 8"],
      ["xid1 mediumid1 id2 id3 xid4 mediumid4 xid5 mediumid5 id6 v1 v2", MEDIUM, "0 2 3 4 6 8 9 1 5 7 10"],
      [`${X} id1_1 id2_1 id4_1 id5_1 v2`, MEDIUM, "0 1 2 3 4 5 6 7 9 10 11"],
      [`${X} id1 id2 id4 id5 v2`, MEDIUM, "0 1 2 3 4 5 6 7 9 10 11"],
      // data.table's left join is medium[x].
      ["id1 id2 id4 id5 v2 i.id1 id3 i.id4 i.id5 id6 v1", MEDIUM, "5 1 6 7 8 9 10 0 2 3 4"],
      [`id1 id2 id4 id5 v2 ${X}`, MEDIUM, "5 6 7 8 9 10 11 0 2 3 4"],
    ]
  ) assert.equal(match(theirs, ours).indexes.join(" "), indexes, theirs);
});

Deno.test("the summary says what was not matched by name, and what was ignored", () => {
  assert.equal(match("id1 v1", "id1 v1").summary, "by name");
  assert.equal(match("id1 v1_sum", "id1 v1").summary, "by name; by what the name mentions: v1_sum as v1");
  assert.equal(match("id1 total", "id1 v1").summary, "by name; by position: total as v1");
  assert.equal(match('"" ""', "id1 v1").summary, "by position");
  assert.equal(match('"" id1 v1 note', "id1 v1").summary, "by name; ignored: column 1, note");
  assert.equal(
    match(`${X} id1_1 id4_1 v2`, SMALL).summary,
    "by name; by what the name mentions: id4_1 as small_id4; ignored: id1_1",
  );
});

Deno.test("columns that are ambiguous, or too few, are refused", () => {
  for (const theirs of ["id1 v1_sum v1_mean", "id1 a b", "id1 v1 v1", '"" "" ""']) {
    assert.throws(() => match(theirs, "id1 v1"), /not clear which.*--columns/, theirs);
  }
  assert.throws(() => match('"" id1', "id1 v1"), /too few columns, none for v1/);
  assert.throws(() => match(`${X} id1_1 v2`, SMALL), /too few columns, none for small_id4/);
  assert.throws(() => match('""', "id1 v1"), /too few columns: it has no header and 1 column,/);
  assert.throws(() => match('"" "" ""', "id1 v1"), /it has no header and 3 columns.*--columns/);
  assert.throws(
    () => match(Array(15_000).fill("id3").join(" "), SMALL),
    /it has 15,000 columns, and the limit is 256$/,
  );
  assert.ok(match(`id1 ${"long".repeat(1e4)}`, "id1 v1").summary.length < 100);
});

Deno.test("--columns names every column of the file", () => {
  assert.deepEqual(match("a id1 b c d", "id1 v1", "_,V1,-,,id1"), { indexes: [4, 1], summary: "by --columns" });
  assert.throws(() => match("a b c", "id1 v1", "id1,v1"), { option: "columns", message: /names 2 .* has 3: a, b, c/ });
  for (const [columns, message] of [["id1,v9", /has "v9"/], ["id1,v1,v1", /v1 twice/], ["id1,_", /lacks v1/]]) {
    assert.throws(() => checkColumnsOption(columns.split(","), ["id1", "v1"]), { option: "columns", message });
  }
});
