import { dirname } from "node:path";
import { RunError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import type { Table } from "../datasets/table.ts";
import { clearLeftovers } from "../output/leftovers.ts";
import { checkReplaceable } from "../output/ownership.ts";
import { Staging } from "../output/staging.ts";
import { statOrNothing } from "../output/stat.ts";
import type { WriteOptions, WriteSummary } from "../plan/options.ts";
import { describeOutput } from "../plan/description.ts";
import { planRun, type RunPlan } from "../plan/write_plan.ts";
import { explainFailure, STANDARD_OUTPUT } from "../system/explain.ts";
import { syncFolder } from "../system/file_system.ts";
import { HOST, requireDeno } from "../system/host.ts";
import { readCounters } from "../run/counters.ts";
import { inHarness, type RunSpec } from "../run/harness.ts";
import { DatasetWriter } from "./dataset_writer.ts";
import { preview } from "./preview.ts";
import { checkSpace, memoryAdvice, memoryNeed } from "./resources.ts";
import { syncStdout } from "./stdout.ts";
import type { WriteRun } from "./tasks.ts";
import { WORKER_URL } from "./worker.ts";

function usesFolder({ settings, spillBytes }: RunPlan): boolean {
  return !settings.stdout || spillBytes > 0;
}

/** Makes sure that the run can go ahead in its folder, and takes a place there. */
async function enterFolder(plan: RunPlan, signal: AbortSignal): Promise<Staging | undefined> {
  const { folder, stdout, sync } = plan.settings;
  if (!usesFolder(plan)) return undefined;
  if (statOrNothing(folder)) {
    if (!Deno.statSync(folder).isDirectory) {
      throw new RunError("conflict", `--path-prefix ${show(folder)} exists and is not a folder`);
    }
    if (!stdout) plan.targets.forEach(checkReplaceable);
    await clearLeftovers(folder, signal);
  }
  // Permission to read may begin only at the folder itself.
  const couldTell = checkSpace(plan);
  Deno.mkdirSync(folder, { recursive: true });
  if (!couldTell) checkSpace(plan);
  // Any of the folders above may be new.
  for (let path = folder; sync && path !== dirname(path); path = dirname(path)) syncFolder(dirname(path));
  return await Staging.create(folder, sync, signal);
}

async function execute(plan: RunPlan, run: WriteRun, onWarning: WriteOptions["onWarning"]): Promise<WriteSummary> {
  const { stdout, sync } = plan.settings;
  const staging = await enterFolder(plan, run.signal);
  run.defer(async () => {
    if (!staging || await staging.remove()) return;
    onWarning?.(`could not remove ${show(staging.path)}: delete it, or the next run in that folder will`);
  });
  if (!stdout) await staging?.tryRenames();
  const { replaced, warnings = [] } = onWarning ? await preview(plan) : {};
  for (const warning of warnings) onWarning?.(warning);
  const writer = new DatasetWriter({ ...run, plan, staging, onWarning, replaced });
  const outputs = [];
  for (const dataset of plan.datasets) outputs.push(...await writer.write(dataset));
  if (stdout) syncStdout(sync);
  return { outputs, ...readCounters(run.counters), seconds: run.progress.seconds, threads: run.pool.size };
}

function specOf(plan: RunPlan): RunSpec {
  const { folder, stdout, threads } = plan.settings;
  const destination = [stdout && STANDARD_OUTPUT, usesFolder(plan) && show(folder)].filter(Boolean).join(" or ");
  return {
    ...memoryNeed(plan),
    workerUrl: WORKER_URL,
    threads,
    folder,
    totalRows: plan.targets.reduce((sum, target) => sum + describeOutput(target).rows, 0),
    explain: (error) => explainFailure(error, folder, destination, memoryAdvice(plan)),
  };
}

/**
 * Writes tables to files, on all cores. A file gets its name only when it is complete. On any failure, or when
 * `signal` is aborted, temporary files are removed and earlier output stays as it was.
 *
 * It needs permission to read and write the output folder and, in a local checkout, to read falsa's source.
 *
 * @throws {UsageError} For a wrong call, before anything is written.
 * @throws {RunError} If the run cannot be carried out.
 *
 * @example
 * ```ts
 * import { join, write } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const folder = await Deno.makeTempDir();
 * const summary = await write(Object.values(join({ rows: 1e5 })), {
 *   pathPrefix: folder,
 *   dataFormat: "PARQUET",
 *   signal: AbortSignal.timeout(60_000),
 *   onProgress: ({ rows, totalRows }) => console.log(`${rows} of ${totalRows}`),
 * });
 * assert.equal(summary.outputs.length, 4);
 * await Deno.remove(folder, { recursive: true });
 * ```
 */
export async function write(tables: Table | Iterable<Table>, options: WriteOptions = {}): Promise<WriteSummary> {
  requireDeno("write", "falsa");
  const plan = planRun(tables, options, HOST);
  return await inHarness(specOf(plan), options, (run: WriteRun) => execute(plan, run, options.onWarning));
}
