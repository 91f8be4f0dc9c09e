// Times the answers and the checks. Needs Linux and GNU time.
//
//   deno run -A --lock=scripts/dev.lock scripts/bench/answers.ts [--rows 1e7] [--runs 5] [--only PATTERN]

import { join } from "node:path";
import { parseArgs } from "node:util";
import { checkInteger } from "../../src/base/checks.ts";
import { countName } from "../../src/datasets/names.ts";
import { PERMISSIONS, ROOT, runOrThrow } from "../project.ts";
import { type Contender, measure } from "./measure.ts";
import { describeMachine, tabulate } from "./report.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    rows: { type: "string", default: "1e7" },
    runs: { type: "string", default: "5" },
    only: { type: "string", default: "" },
  },
});
const rows = checkInteger("rows", Number(values.rows), 1e4, 1e9);
const runs = checkInteger("runs", Number(values.runs), 1, 1000);
const only = new RegExp(values.only);

const DENO = ["run", `--config=${join(ROOT, "deno.json")}`];
const FALSA = [...DENO, ...PERMISSIONS, join(ROOT, "cli.ts")];
const DUCKDB = [
  ...DENO,
  "-A",
  `--lock=${join(ROOT, "scripts/dev.lock")}`,
  join(ROOT, "scripts/bench/answers_duckdb.ts"),
];
const scratch = Deno.makeTempDirSync({ prefix: "falsa-bench-" });

function contender(job: string, tool: string, args: string[], maxRuns?: number): Contender {
  return { job, tool, command: [Deno.execPath(), ...args], maxRuns, needsNoDisk: true };
}

async function writeTables(dataset: string, rows: number): Promise<string> {
  const folder = join(scratch, `${dataset}-${rows}`);
  await runOrThrow(Deno.execPath(), [...FALSA, dataset, `--rows=${rows}`, "--format=parquet", `-o=${folder}`, "-q"]);
  return folder;
}

async function answering(benchmark: string): Promise<Contender[]> {
  const job = `${benchmark} answers`;
  const falsa = (rows: number): string[] => [...FALSA, "answers", benchmark, `--rows=${rows}`, "--quiet"];
  const tables = await writeTables(benchmark === "groupby" ? "groupby" : "join", rows);
  return [
    contender(job, `falsa, ${countName(rows)} rows`, falsa(rows)),
    contender(job, "falsa --sql", [...falsa(rows), "--sql"]),
    contender(job, "DuckDB from Parquet", [...DUCKDB, benchmark, tables], 1),
    contender(job, `falsa, ${countName(rows * 10)} rows`, falsa(rows * 10), 1),
  ];
}

/** The left join has a row for each of lhs. */
async function checking(): Promise<Contender[]> {
  const contenders = [];
  for (const size of [rows, rows / 10]) {
    const tables = await writeTables("join", size);
    for (const format of ["parquet", "csv"]) {
      const result = join(scratch, `q3-${size}.${format}`);
      await runOrThrow(Deno.execPath(), [...DUCKDB, "join", tables, "q3", result]);
      const args = [...FALSA, "check", "join", `--rows=${size}`, "--query=q3", `--results=${result}`, "--quiet"];
      contenders.push(contender("check of join q3", `${format}, ${countName(size)} rows`, args, 2));
    }
  }
  return contenders;
}

try {
  const contenders = [];
  for (const job of ["groupby", "join", "window", "check"].filter((job) => only.test(job))) {
    contenders.push(...await (job === "check" ? checking() : answering(job)));
  }
  console.log("%s\n\n%s", describeMachine(), tabulate(await measure(contenders, { runs, scratch, outputBytes: 0 })));
} finally {
  Deno.removeSync(scratch, { recursive: true });
}
