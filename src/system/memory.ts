// How much memory a run may take. Each source is asked only where Deno's permissions allow it, and never prompts.

import { dirname, join } from "node:path";
import { isGranted } from "./permissions.ts";

function readIfPossible(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}

/** The limits of this process's control group and all above it. Deno opens /proc and /sys only with `--allow-all`. */
function controlGroupLimits(): number[] {
  const hasAll = (["read", "write", "net", "run", "ffi", "env", "sys"] as const).every((name) => isGranted({ name }));
  if (!hasAll) return [];
  const limits = [];
  for (const [, controller, group] of readIfPossible("/proc/self/cgroup").matchAll(/^\d+:(memory|):(\/.*)$/gm)) {
    const file = controller === "memory" ? "memory.limit_in_bytes" : "memory.max";
    for (let path = group, last; path !== last; last = path, path = dirname(path)) {
      limits.push(Number(readIfPossible(join("/sys/fs/cgroup", controller, path, file))));
    }
  }
  return limits;
}

/** Slurm sets its limit on a parent group, and also states it, in MiB. */
function slurmLimit(): number {
  const read = (variable: string): number =>
    isGranted({ name: "env", variable }) ? Number(Deno.env.get(variable)) : NaN;
  return (read("SLURM_MEM_PER_NODE") || read("SLURM_MEM_PER_CPU") * read("SLURM_CPUS_ON_NODE")) * 2 ** 20;
}

/** In bytes; infinite where falsa may not ask. */
export function usableMemory(): number {
  if (!isGranted({ name: "sys", kind: "systemMemoryInfo" })) return Infinity;
  const { total, available } = Deno.systemMemoryInfo();
  // This sees the process's own control group, but none above it.
  const { constrainedMemory } = globalThis.process;
  // Only Linux counts the page cache as available.
  const limits = [
    Deno.build.os === "linux" ? available : total,
    constrainedMemory(),
    slurmLimit(),
    ...controlGroupLimits(),
  ];
  return Math.min(...limits.filter((limit) => limit > 0));
}
