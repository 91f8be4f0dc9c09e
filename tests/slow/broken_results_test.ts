import assert from "node:assert/strict";
import { catchBrokenResults, seededRandom, SMALL_DATASETS } from "../support/broken_results.ts";
import { testInFolder } from "../support/cli.ts";

for (const [benchmark, tables] of SMALL_DATASETS) {
  testInFolder(`both checks catch every way of breaking every column of every ${benchmark} query`, async (folder) => {
    assert.ok(await catchBrokenResults(tables, benchmark, folder, seededRandom()) > 450);
  });
}
