// What every run that writes needs first: the harness, a place in the output folder, and a preparer of its tables.

import { dirname } from "node:path";
import { RunError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import { clearLeftovers } from "../system/leftovers.ts";
import { checkReplaceable } from "../output/ownership.ts";
import { Staging } from "../output/staging.ts";
import { statOrNothing } from "../system/stat.ts";
import { describeOutput } from "../plan/description.ts";
import type { WriteOptions } from "../plan/options.ts";
import type { RunPlan } from "../plan/write_plan.ts";
import { inHarness, type RunSpec } from "../run/harness.ts";
import { Preparer } from "../run/preparer.ts";
import { explainFailure, STANDARD_OUTPUT } from "../system/explain.ts";
import { syncFolder } from "../system/file_system.ts";
import { checkSpace, memoryAdvice, memoryNeed } from "./resources.ts";
import type { WriteRun } from "./tasks.ts";
import { WORKER_URL } from "./worker.ts";

export interface StagedRun extends WriteRun {
  /** Absent when nothing touches the disk. */
  readonly staging?: Staging;
  readonly preparer: Preparer;
}

export interface RunOptions extends Pick<WriteOptions, "signal" | "onProgress" | "onWarning"> {
  /** For a run that writes one file of many, and whose caller looks after the tables' folders. */
  readonly skipsOutputChecks?: boolean;
}

function usesFolder({ settings, spillBytes }: RunPlan): boolean {
  return !settings.stdout || spillBytes > 0;
}

/** Makes sure that the run can go ahead in its folder, and takes a place there. */
async function enterFolder(plan: RunPlan, signal: AbortSignal, checksOutput: boolean): Promise<Staging> {
  const { folder, stdout, sync } = plan.settings;
  if (statOrNothing(folder)) {
    if (!Deno.statSync(folder).isDirectory) {
      throw new RunError("conflict", `--path-prefix ${show(folder)} exists and is not a folder`);
    }
    if (checksOutput && !stdout) plan.targets.forEach(checkReplaceable);
    await clearLeftovers(folder, signal);
  }
  // Permission to read may begin only at the folder itself.
  const needsSecondLook = checksOutput && !checkSpace(plan);
  Deno.mkdirSync(folder, { recursive: true });
  if (needsSecondLook) checkSpace(plan);
  // Any of the folders above may be new.
  for (let path = folder; sync && path !== dirname(path); path = dirname(path)) syncFolder(dirname(path));
  return await Staging.create(folder, sync, signal);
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

export function inWriteRun<Outcome>(
  plan: RunPlan,
  options: RunOptions,
  body: (run: StagedRun) => Promise<Outcome>,
): Promise<Outcome> {
  return inHarness(specOf(plan), options, async (run: WriteRun) => {
    const staging = usesFolder(plan) ? await enterFolder(plan, run.signal, !options.skipsOutputChecks) : undefined;
    run.defer(async () => {
      if (!staging || await staging.remove()) return;
      options.onWarning?.(`could not remove ${show(staging.path)}: delete it, or the next run in that folder will`);
    });
    if (!plan.settings.stdout) await staging?.tryRenames();
    const spillFolder = staging && { path: staging.path, syncs: !staging.isLocal, counters: run.counters };
    const workspace = { memory: new SharedArrayBuffer(plan.workspaceBytes), spillFolder };
    return await body({ ...run, staging, preparer: new Preparer(run, plan.settings, workspace) });
  });
}
