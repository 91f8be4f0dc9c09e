// Runs a command line, then prints on standard error how much of its CPU time no number of cores could share, and
// what the rest would gain from them. Linux only.

import { main } from "../../src/cli/main.ts";
import { parseInvocation } from "../../src/cli/parse.ts";
import { tablesOf } from "../../src/cli/commands/request.ts";
import type { Table } from "../../src/datasets/table.ts";
import { planSource } from "../../src/rows/source_plan.ts";
import { runStep } from "../../src/rows/steps.ts";

const CORES = [16, 128];
const TICK = 1e-4;

/** User and system time. The process's figures include threads that have ended. */
function cpuSeconds(path: string): number {
  const fields = Deno.readTextFileSync(path).split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** For each stage as the most cores would have it, the seconds of each of its chains, run here one after another. */
function timeStages(tables: readonly Table[]): number[][] {
  const plans = tables.map((table) => planSource(table, { memoryLimit: Infinity, threads: Math.max(...CORES) }));
  const workspace = { memory: new SharedArrayBuffer(Math.max(...plans.map((plan) => plan.workspaceBytes))) };
  return plans.flatMap((plan) => plan.stages).map(({ chains }) =>
    chains.map((chain) => {
      const start = performance.now();
      for (const step of chain) runStep(step, workspace);
      return (performance.now() - start) / 1000;
    })
  );
}

/** How long `new Worker` holds the main thread, at best. */
function timeWorkerStart(): number {
  return Math.min(...Array.from({ length: 5 }, () => {
    const start = performance.now();
    const worker = new Worker("data:text/javascript,", { type: "module" });
    const seconds = (performance.now() - start) / 1000;
    worker.terminate();
    return seconds;
  }));
}

const status = await main(Deno.args);
const invocation = parseInvocation(Deno.args);
if (status !== 0 || "help" in invocation) Deno.exit(1);
const total = cpuSeconds("/proc/self/stat");
const mainThread = cpuSeconds(`/proc/self/task/${Deno.pid}/stat`);
// The tables of `check join` need no preparing.
const stages = invocation.command === "check"
  ? []
  : timeStages(tablesOf(invocation.command!, invocation.operands, invocation.flags));
const writing = Math.max(0, total - mainThread - sum(stages.flat()));

const workerStart = timeWorkerStart();

/** When `work` that can be shared ends, if it begins at `now`. Workers join one by one, from time zero. */
function endOf(work: number, now: number, cores: number): number {
  for (; work > 0; now += TICK) work -= TICK * Math.min(cores, 1 + Math.floor(now / workerStart));
  return now;
}

/** A stage lasts at least as long as its longest chain. */
function wallSeconds(cores: number): number {
  const prepared = stages.reduce(
    (now, chains) => Math.max(now + Math.max(...chains), endOf(sum(chains), now, cores)),
    0,
  );
  return mainThread + endOf(writing, prepared, cores);
}

const serial = mainThread + sum(stages.map((chains) => Math.max(...chains)));
const speedUps = CORES.map((cores) => (total / wallSeconds(cores)).toFixed(1));
console.error([`${(100 * serial / total).toFixed(1)}%`, ...speedUps].join(" | "));
Deno.exit(0);
