import { isGranted } from "./permissions.ts";

/** The bytes that this process could take, or infinity where Deno's permissions do not let it ask. */
export async function usableMemory(): Promise<number> {
  if (!isGranted({ name: "sys", kind: "systemMemoryInfo" })) return Infinity;
  const { total, available } = Deno.systemMemoryInfo();
  const { constrainedMemory } = await import("node:process");
  // Only Linux counts the page cache as available.
  return Math.min(Deno.build.os === "linux" ? available : total, constrainedMemory() || Infinity);
}
