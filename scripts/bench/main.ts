// Times whole processes against one another. Needs Linux, GNU time and python3; with --r-checkout, R's data.table.
//
//   deno task bench [--size SMALL|MEDIUM|BIG] [--runs 7] [--only REGEXP] [--r-checkout DIR] [--chart FILE] [--warm]
//
// --only picks by `job: tool`. Two jobs have tables of their own: `serial share`, and at the size SMALL `fairness`.
// --warm fills the page cache before each run that writes; without it, the times are those that a user sees.

import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { checkChoice, checkInteger } from "../../src/base/checks.ts";
import { SIZES } from "../../src/base/choices.ts";
import { countName } from "../../src/datasets/names.ts";
import { ROWS_OF_SIZE } from "../../src/datasets/options.ts";
import { pythonEnvironment, runOrThrow } from "../project.ts";
import { drawChart } from "./chart.ts";
import { contendersFor, falsa, serialShareProbes } from "./contenders.ts";
import { measure } from "./measure.ts";
import { describeMachine, tabulate, tabulateSerialShares } from "./report.ts";

const JOIN_BYTES_PER_ROW = 100;

const { values } = parseArgs({
  args: Deno.args,
  options: {
    "size": { type: "string", default: "SMALL" },
    "runs": { type: "string", default: "7" },
    "only": { type: "string", default: "" },
    "r-checkout": { type: "string" },
    "chart": { type: "string" },
    "warm": { type: "boolean" },
  },
});
const size = checkChoice("size", values.size, SIZES);
const runs = checkInteger("runs", Number(values.runs), 1, 1000);
const only = new RegExp(values.only);
const checkout = values["r-checkout"] && resolve(values["r-checkout"]);
const pythonFalsa = join(await pythonEnvironment("bench", "scripts/bench/requirements.txt"), "falsa");
const rows = countName(ROWS_OF_SIZE[size]);

const scratch = Deno.makeTempDirSync({ prefix: "falsa-bench-" });
try {
  const setup = { size, scratch, pythonFalsa, checkout, only };
  const schedule = { runs, scratch, outputBytes: ROWS_OF_SIZE[size] * JOIN_BYTES_PER_ROW, warm: values.warm };
  console.log("%s rows; %s\n", rows, describeMachine());

  const measurements = await measure(contendersFor(setup), schedule);
  if (measurements.length > 0) console.log("%s\n", tabulate(measurements));
  const title = `Wall time for ${rows} rows on ${navigator.hardwareConcurrency} cores (shorter is better)`;
  if (values.chart) Deno.writeTextFileSync(values.chart, drawChart(measurements, title));

  const probes = await measure(serialShareProbes(setup), { ...schedule, runs: 1 });
  if (probes.length > 0) console.log("%s\n", tabulateSerialShares(probes));

  if (size === "SMALL" && only.test("fairness")) {
    const python = join(await pythonEnvironment("interop", "tests/interop/requirements.txt"), "python");
    await runOrThrow(python, ["scripts/bench/fairness.py", String(runs), scratch, ...falsa("")]);
  }
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
