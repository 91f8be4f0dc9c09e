// What the benchmark runs. In each job, the first contender is the one that the others are compared with.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { groupby, join as joinTables, plan } from "../../mod.ts";
import type { Size } from "../../src/base/choices.ts";
import { ROWS_OF_SIZE } from "../../src/datasets/options.ts";
import { countName } from "../../src/datasets/names.ts";
import { PERMISSIONS, ROOT } from "../project.ts";
import type { Contender } from "./measure.ts";

export interface Setup {
  readonly size: Size;
  readonly scratch: string;
  readonly pythonFalsa: string;
  /** A db-benchmark checkout, if R is to run. */
  readonly checkout?: string;
  /** Picks contenders by `job: tool`. */
  readonly only: RegExp;
}

const DENO = [Deno.execPath(), "run"];

function script(name: string, ...args: string[]): string[] {
  return [...DENO, "-A", `--lock=${ROOT}scripts/dev.lock`, `${ROOT}scripts/bench/${name}.ts`, ...args];
}

export function falsa(line: string, denoFlags: string[] = []): string[] {
  return [...DENO, ...PERMISSIONS, ...denoFlags, `${ROOT}cli.ts`, ...line.split(" ").filter(Boolean)];
}

/** Flags that put plain_kernels.ts in the place of the WebAssembly kernels. */
function plainKernelFlags(scratch: string): string[] {
  const urlOf = (path: string): string => pathToFileURL(ROOT + path).href;
  const imports = { ...config.imports, [urlOf("src/kernels/mod.ts")]: urlOf("scripts/bench/plain_kernels.ts") };
  Deno.writeTextFileSync(join(scratch, "plain.json"), JSON.stringify({ imports, lock: false }));
  return [`--config=${join(scratch, "plain.json")}`];
}

export function contendersFor({ size, scratch, pythonFalsa, checkout, only }: Setup): Contender[] {
  const rows = ROWS_OF_SIZE[size];
  const contenders: Contender[] = [];
  const job = (name: string, tools: Record<string, string[] | undefined>): void => {
    for (const [tool, command] of Object.entries(tools)) {
      const isSlow = /^(R|Python|DuckDB COPY)|parquet-wasm$|gzip$/.test(tool);
      if (!command || !only.test(`${name}: ${tool}`)) continue;
      const maxRuns = isSlow ? (rows > 1e7 || tool.startsWith("R") ? 1 : 3) : undefined;
      const needsNoDisk = command.includes("--stdout") && !tool.includes("sort");
      contenders.push({ job: name, tool, command, maxRuns, needsNoDisk });
    }
  };
  const ours = (line: string, denoFlags?: string[]): string[] => falsa(`${line} --size ${size}`, denoFlags);
  const python = (line: string): string[] => [pythonFalsa, ...`${line} --size ${size} --path-prefix .`.split(" ")];
  const r = (dataset: string): string[] | undefined =>
    checkout ? ["Rscript", join(checkout, `_data/${dataset}-datagen.R`), countName(rows), "1e2", "0", "0"] : undefined;
  const zeros = (...tables: Parameters<typeof plan>): string[] => {
    const bytes = plan(...tables).outputs.reduce((sum, output) => sum + output.estimatedBytes, 0);
    return ["dd", "if=/dev/zero", "of=zeros", "bs=1M", `count=${Math.round(bytes / 2 ** 20)}`];
  };
  const plain = plainKernelFlags(scratch);
  const parquet = "--data-format PARQUET";
  const [g1, j1] = [`official G1_${countName(rows)}_1e2`, `official J1_${countName(rows)}_NA_0_0`];

  job("groupby, to a null device", {
    "falsa": ours("groupby --stdout"),
    "falsa, Parquet": ours(`groupby --stdout ${parquet}`),
    "falsa, Arrow": ours("groupby --stdout --data-format ARROW"),
    "falsa, zstd": ours("groupby --stdout --compression zstd"),
    "falsa, gzip": ours("groupby --stdout --compression gzip"),
    "falsa --sort": ours("groupby --stdout --sort"),
    "falsa official": falsa(`${g1}_0_0 --stdout`),
    "falsa official, 5% nulls": falsa(`${g1}_5_0 --stdout`),
    "falsa official, sorted": falsa(`${g1}_0_1 --stdout`),
  });
  job("join's big, to a null device", {
    "falsa": ours("join --tables big --stdout"),
    "falsa, Parquet": ours(`join --tables big --stdout ${parquet}`),
    "falsa official": falsa(`${j1} --tables big --stdout`),
  });
  job("groupby, CSV", {
    "falsa": ours("groupby"),
    "falsa --nas 5": ours("groupby --nas 5"),
    "falsa --threads 1": ours("groupby --threads 1"),
    "falsa, zstd": ours("groupby --compression zstd"),
    "falsa, gzip": ours("groupby --compression gzip"),
    "falsa, TypeScript kernels": ours("groupby", plain),
    "falsa official": falsa(`${g1}_0_0`),
    "DuckDB COPY": script("duckdb_copy", String(rows), "out.csv"),
    "Python falsa": python("groupby"),
    "R script": r("groupby"),
    "zeros": zeros(groupby({ size })),
  });
  job("groupby, Parquet", {
    "falsa": ours(`groupby ${parquet}`),
    "falsa, Delta": ours("groupby --data-format DELTA"),
    "falsa --nas 5": ours(`groupby ${parquet} --nas 5`),
    "falsa --threads 1": ours(`groupby ${parquet} --threads 1`),
    "falsa, lz4": ours(`groupby ${parquet} --compression lz4`),
    "falsa, parquet-wasm": ours(`groupby ${parquet} --parquet-writer wasm`),
    "DuckDB COPY": script("duckdb_copy", String(rows), "out.parquet"),
    "Python falsa": python(`groupby ${parquet}`),
    "zeros": zeros(groupby({ size }), { dataFormat: "PARQUET" }),
  });
  job("join, CSV", {
    "falsa": ours("join"),
    "falsa --nas 5": ours("join --nas 5"),
    "falsa, TypeScript kernels": ours("join", plain),
    "falsa official": falsa(j1),
    "Python falsa": python("join"),
    // At 1e8 it takes a quarter of an hour.
    "R script": rows > 1e7 ? undefined : r("join"),
    "zeros": zeros(Object.values(joinTables({ size }))),
  });
  job("official lhs and big, CSV", {
    // In one folder, the second run would first check the other table.
    "two runs": ["sh", "-c", '"$@" --tables lhs -o lhs && "$@" --tables big -o big', "sh", ...falsa(j1)],
    "one run": falsa(`${j1} --tables lhs,big`),
  });
  job("join, Parquet", { "falsa": ours(`join ${parquet}`), "Python falsa": python(`join ${parquet}`) });

  Deno.writeTextFileSync(join(scratch, "empty.ts"), "");
  job("start-up", { "empty Deno script": [...DENO, join(scratch, "empty.ts")], "falsa --help": falsa("--help") });
  return contenders;
}

/** Each says what share of a job is serial. */
export function serialShareProbes({ size, only }: Setup): Contender[] {
  const rows = countName(ROWS_OF_SIZE[size]);
  const lines = [
    `groupby --rows ${rows} --stdout`,
    ...["0_0", "5_0", "0_1"].map((rest) => `official G1_${rows}_1e2_${rest} --stdout`),
    `official J1_${rows}_NA_0_0 --tables big --stdout`,
    `official J1_${rows}_NA_0_0`,
  ];
  return lines.filter((line) => only.test(`serial share: ${line}`)).map((line) => {
    return {
      job: "serial share",
      tool: line,
      command: script("serial_share", ...line.split(" "), "-q"),
      needsNoDisk: true,
    };
  });
}
