// The values for given arguments are a promise. If this test fails, mend the code, never golden.json.
// The hashes are of CSV. formats_test.ts and large_tables_test.ts hold the other formats to the same rows.

import { FALSA, testInFolder } from "../support/cli.ts";
import { assertGolden, GOLDEN } from "../support/golden.ts";

for (const line of Object.keys(GOLDEN)) {
  testInFolder(`golden: ${line}`, (folder) => assertGolden(FALSA, line, folder, []));
}
