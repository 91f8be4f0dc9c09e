// Times `falsa answers groupby` against DuckDB, and at ten times the rows. Needs Linux and GNU time.
//
//   deno run -A --lock=scripts/dev.lock scripts/bench/answers.ts [--rows 1e7] [--runs 5]

import { join } from "node:path";
import { parseArgs } from "node:util";
import { checkInteger } from "../../src/base/checks.ts";
import { groupby } from "../../src/datasets/groupby.ts";
import { countName } from "../../src/datasets/names.ts";
import { write } from "../../src/write/write.ts";
import { PERMISSIONS, ROOT } from "../project.ts";
import { type Contender, measure } from "./measure.ts";
import { describeMachine, tabulate } from "./report.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: { rows: { type: "string", default: "1e7" }, runs: { type: "string", default: "5" } },
});
const rows = checkInteger("rows", Number(values.rows), 100, 1e9);
const runs = checkInteger("runs", Number(values.runs), 1, 1000);

const job = "ten groupby answers";
const deno = [Deno.execPath(), "run", `--config=${join(ROOT, "deno.json")}`];

function falsa(rows: number): Contender {
  const command = [...deno, ...PERMISSIONS, join(ROOT, "cli.ts"), "answers", "groupby", `--rows=${rows}`, "--quiet"];
  return { job, tool: `falsa, ${countName(rows)} rows`, command };
}

function duckdb(parquet: string): Contender {
  const script = join(ROOT, "scripts/bench/answers_duckdb.ts");
  const command = [...deno, "-A", `--lock=${join(ROOT, "scripts/dev.lock")}`, script, parquet];
  return { job, tool: `DuckDB from Parquet, ${countName(rows)} rows`, command };
}

const scratch = Deno.makeTempDirSync({ prefix: "falsa-bench-" });
try {
  const { outputs: [{ path }] } = await write(groupby({ rows }), { pathPrefix: scratch, dataFormat: "PARQUET" });
  const contenders = [falsa(rows), duckdb(path), { ...falsa(rows * 10), maxRuns: 3 }];
  console.log("%s\n\n%s", describeMachine(), tabulate(await measure(contenders, { runs, scratch, outputBytes: 0 })));
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
