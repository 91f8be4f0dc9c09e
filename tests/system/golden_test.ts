// The values for given arguments are a promise. If this test fails, mend the code, never golden.json.

import { FALSA, testInFolder } from "../support/cli.ts";
import { assertGolden, GOLDEN } from "../support/golden.ts";

for (const line of Object.keys(GOLDEN)) {
  testInFolder(`golden: ${line}`, (folder) => assertGolden(FALSA, line, folder, ["--data-format PARQUET"]));
}
