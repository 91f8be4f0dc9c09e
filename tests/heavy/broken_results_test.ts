import assert from "node:assert/strict";
import { groupby, join } from "../../mod.ts";
import { catchBrokenResults, seededRandom } from "../support/broken_results.ts";
import { testInFolder } from "../support/cli.ts";

const JOIN = Object.values(join({ rows: 1000, nas: 20 }));
const CASES = [["groupby", [groupby({ rows: 600, k: 20, nas: 20 })], 35], ["join", JOIN, 55], ["window", JOIN, 65]];

for (const [benchmark, tables, columns] of CASES) {
  testInFolder(`both checks catch every way of breaking every column of every ${benchmark} query`, async (folder) => {
    assert.ok(await catchBrokenResults(tables, benchmark, folder, seededRandom()) > 12 * columns);
  });
}
