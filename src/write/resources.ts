// Refuses a run that cannot fit. Each check runs only where Deno's permissions allow it, and never prompts.

import { dirname } from "node:path";
import { RunError } from "../base/errors.ts";
import { statOrNothing } from "../system/stat.ts";
import { estimateBytes, filePath, fileRange, selectedFiles, selectedRows, type Target } from "../plan/target.ts";
import { formatBytes, show } from "../base/text.ts";
import { checkMemory, type MemoryNeed } from "../run/harness.ts";
import { nodeFs } from "../system/node_fs.ts";
import { isGranted } from "../system/permissions.ts";
import type { RunPlan } from "../plan/write_plan.ts";

/** R's shuffles take the same memory whatever the options are. */
export function memoryAdvice({ targets }: RunPlan): string | undefined {
  const hasShuffles = targets.some(({ table }) => table.recipe.engine === "official" && table.role !== "groupby");
  return hasShuffles
    ? "an official join is shuffled in memory, so use more of it, or `falsa join`, whose memory is flat"
    : undefined;
}

export function memoryNeed(plan: RunPlan): MemoryNeed {
  const { memoryBytes, targets, settings: { force } } = plan;
  const sorts = targets.some(({ table }) => table.recipe.sort);
  const remedy = memoryAdvice(plan) ?? (sorts ? "lower --memory-limit" : "use `falsa groupby`, whose memory is flat");
  return { memoryBytes, remedy, force };
}

/** The free bytes on the disk that holds `folder`, or will hold it. */
function freeSpace(folder: string): number | undefined {
  if (!isGranted({ name: "sys", kind: "statfs" })) return undefined;
  for (let path = folder; isGranted({ name: "read", path }); path = dirname(path)) {
    try {
      const { blocks, bavail, bsize } = nodeFs().statfsSync(path);
      // Some network and FUSE file systems report no size at all.
      return blocks > 0 ? bavail * bsize : undefined;
    } catch {
      if (path === dirname(path)) break;
    }
  }
  return undefined;
}

function rowsToWrite(target: Target, skipExisting: boolean): number {
  const { start, end } = selectedRows(target);
  if (!skipExisting || !statOrNothing(target.path)) return end - start;
  if (target.layout !== "parts") return 0;
  let rows = 0;
  for (const file of selectedFiles(target)) {
    const range = fileRange(target, file);
    if (!statOrNothing(filePath(target, file))) rows += range.end - range.start;
  }
  return rows;
}

/** Returns whether it could tell. Files that are to be replaced stay until the end, so they free nothing. */
export function checkSpace({ targets, spillBytes, settings }: RunPlan): boolean {
  if (settings.force) return true;
  const free = freeSpace(settings.folder);
  if (free === undefined) return false;
  const needed = (settings.stdout ? [] : targets)
    .reduce((sum, target) => sum + estimateBytes(target, rowsToWrite(target, settings.skipExisting)), spillBytes);
  if (needed <= free) return true;
  throw new RunError(
    "no-space",
    `this needs about ${formatBytes(needed)} and ${show(settings.folder)} has ${formatBytes(free)} free: ` +
      "use another disk, --part or --stdout, or add --force to try anyway",
  );
}

/** Why the run would be refused, if it would. */
export function shortages(plan: RunPlan): string[] {
  return [() => checkSpace(plan), () => checkMemory(memoryNeed(plan))].flatMap((check) => {
    try {
      check();
      return [];
    } catch (error) {
      if (error instanceof RunError) return [error.message];
      throw error;
    }
  });
}
