import assert from "node:assert/strict";
import { groupby } from "../../mod.ts";
import { Scratch, valuesAt } from "../../src/kernels/memory.ts";
import { layOutRecord, packRecords, sortRecords, unpackSeries } from "../../src/rows/sort/records.ts";
import { fc } from "../support/packages.ts";

// Keys this wide occur only in tables too big to sort in a test.
for (const k of [2 ** 31 - 2, 2 ** 32 - 2, 1e13]) {
  Deno.test(`records sort by keys of up to ${k}`, () => {
    const [label, , , integer] = groupby({ rows: k, k }).columns;
    const layout = layOutRecord([label, { ...integer, series: 1 }], [0, 1]);
    const pointers = [0, 1].map(() => new Scratch().reserve(8000));
    const [records, spare, found] = [0, 1, 2].map(() => new Scratch().reserve(16_000));
    const value = fc.oneof(fc.constantFrom(-1, 1, 10, Math.min(2 ** 32, k), k), fc.bigInt(1n, BigInt(k)).map(Number));
    fc.assert(fc.property(fc.array(fc.tuple(value, value), { maxLength: 500, size: "max" }), (rows) => {
      pointers.forEach((pointer, series) => valuesAt(pointer, rows.length).set(rows.map((row) => row[series])));
      packRecords(layout, pointers, rows.length, records);
      sortRecords(layout, records, rows.length, spare);

      const text = (number) => number < 0 ? "" : String(number).padStart(3, "0");
      rows.sort((a, b) => a[0] === b[0] ? a[1] - b[1] : text(a[0]) < text(b[0]) ? -1 : 1);
      for (const series of [0, 1]) {
        unpackSeries(layout, series, records, rows.length, found);
        assert.deepEqual([...valuesAt(found, rows.length)], rows.map((row) => row[series]));
      }
    }));
  });
}

Deno.test("fields of any width come back, and those after the keys do not order the records", () => {
  const [, , , integer] = groupby().columns;
  const [records, spare, found, ...pointers] = Array.from({ length: 7 }, () => new Scratch().reserve(16_000));
  const widths = fc.array(fc.integer({ min: 2, max: 50 }), { minLength: 4, maxLength: 4 });
  const picks = fc.array(fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }), { maxLength: 300, size: "max" });
  fc.assert(fc.property(widths, picks, (widths, picks) => {
    const columns = widths.map((bits, series) => ({ ...integer, series, max: 2 ** bits - 2 }));
    const rows = picks.map((row) => columns.map(({ max }, series) => [-1, 1, max - 1, max][row[series]]));
    const layout = layOutRecord(columns, [2, 0]);
    pointers.forEach((pointer, series) => valuesAt(pointer, rows.length).set(rows.map((row) => row[series])));
    packRecords(layout, pointers, rows.length, records);
    sortRecords(layout, records, rows.length, spare);

    rows.sort((a, b) => a[2] - b[2] || a[0] - b[0]);
    for (const { series } of columns) {
      unpackSeries(layout, series, records, rows.length, found);
      assert.deepEqual([...valuesAt(found, rows.length)], rows.map((row) => row[series]));
    }
  }));
});
