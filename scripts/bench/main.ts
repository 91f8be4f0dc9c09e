// Times whole processes against one another. Needs Linux, GNU time and python3; with --r-checkout, R's data.table.
//
//   deno task bench [--size SMALL|MEDIUM] [--runs 7] [--only REGEXP] [--r-checkout DIR] [--chart FILE]

import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { checkChoice, checkInteger } from "../../src/base/checks.ts";
import { ROWS_OF_SIZE } from "../../src/datasets/options.ts";
import { pythonEnvironment } from "../project.ts";
import { drawChart } from "./chart.ts";
import { contendersFor, mainThreadProbe } from "./contenders.ts";
import { measure } from "./measure.ts";
import { describeMachine, tabulate } from "./report.ts";

const JOIN_BYTES_PER_ROW = 100;

const { values } = parseArgs({
  args: Deno.args,
  options: {
    "size": { type: "string", default: "SMALL" },
    "runs": { type: "string", default: "7" },
    "only": { type: "string", default: "" },
    "r-checkout": { type: "string" },
    "chart": { type: "string" },
  },
});
const size = checkChoice("size", values.size, ["SMALL", "MEDIUM"] as const);
const runs = checkInteger("runs", Number(values.runs), 1, 1000);
const checkout = values["r-checkout"] && resolve(values["r-checkout"]);
const pythonFalsa = join(await pythonEnvironment("bench", "scripts/bench/requirements.txt"), "falsa");

const scratch = Deno.makeTempDirSync({ prefix: "falsa-bench-" });
try {
  const contenders = await contendersFor({ size, scratch, pythonFalsa, checkout, only: new RegExp(values.only) });
  const schedule = { runs, scratch, outputBytes: ROWS_OF_SIZE[size] * JOIN_BYTES_PER_ROW };
  const measurements = await measure(contenders, schedule);
  const probed = ["CSV", "PARQUET"].map((format) => mainThreadProbe(size, format));
  const probes = await measure(probed, { ...schedule, runs: 1 });

  const rows = size === "SMALL" ? "1e7" : "1e8";
  console.log("%s rows; %s\n\n%s\n", rows, describeMachine(), tabulate(measurements));
  for (const { job, stdout } of probes) {
    console.log("Main thread's share of the CPU time, groupby as %s: %s%%", job, (Number(stdout) * 100).toFixed(1));
  }
  const title = `Wall time for ${rows} rows on ${navigator.hardwareConcurrency} cores (shorter is better)`;
  if (values.chart) Deno.writeTextFileSync(values.chart, drawChart(measurements, title));
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
