import { testInFolder } from "../support/cli.ts";
import { assertOfficial } from "../support/official.ts";

// The stream is cut into as many stretches as there are threads, and a join's steps are arranged by their number.
const THREADS = { G1_1e7_1e2_0_0: 2, G1_1e7_1e2_5_0: 7, G1_1e7_1e2_0_1: 1, J1_1e7_NA_0_0: 2, J1_1e7_NA_5_0: 5 };

for (const [name, threads] of Object.entries(THREADS)) {
  testInFolder(
    `${name} is R's on ${threads} threads`,
    (folder) => assertOfficial(folder, `${name}.csv`, `--threads ${threads}`),
  );
}
