import assert from "node:assert/strict";
import { groupby } from "../../mod.ts";
import { Scratch, valuesAt } from "../../src/kernels/memory.ts";
import { sortRecords } from "../../src/rows/sort/radix.ts";
import { layOutRecord, packRecords, unpackSeries } from "../../src/rows/sort/records.ts";
import { fc } from "../support/packages.ts";

// Keys this wide occur only in tables too big to sort in a test.
Deno.test("records sort by keys of more than 32 bits", () => {
  const [label, , , integer] = groupby({ rows: 1e13, k: 1e13 }).columns;
  const layout = layOutRecord([label, { ...integer, series: 1 }], [0, 1]);
  const pointers = [0, 1].map(() => new Scratch().reserve(8000));
  const value = fc.oneof(fc.constantFrom(-1, 1, 10, 2 ** 32, 1e13), fc.bigInt(1n, 10n ** 13n).map(Number));
  fc.assert(fc.property(fc.array(fc.tuple(value, value), { maxLength: 500, size: "max" }), (rows) => {
    pointers.forEach((pointer, series) => valuesAt(pointer, rows.length).set(rows.map((row) => row[series])));
    const records = new Uint32Array(rows.length * layout.words);
    packRecords(layout, pointers, rows.length, records);
    sortRecords(layout, records, records.slice());

    const text = (number) => number < 0 ? "" : String(number).padStart(3, "0");
    rows.sort((a, b) => a[0] === b[0] ? a[1] - b[1] : text(a[0]) < text(b[0]) ? -1 : 1);
    for (const series of [0, 1]) {
      const found = new Float64Array(rows.length);
      unpackSeries(layout, series, records, found);
      assert.deepEqual([...found], rows.map((row) => row[series]));
    }
  }));
});
