// The machine, as Deno, Node and Bun each show it.

import { sep } from "node:path";
import type { Host } from "../plan/host.ts";

const HAS_DENO = "Deno" in globalThis;
const isWindows = sep === "\\";

/** An empty variable counts as none. */
export function environmentVariable(name: string): string | undefined {
  return (HAS_DENO ? Deno.env.get(name) : globalThis.process.env[name]) || undefined;
}

export const HOST: Host = {
  isWindows,
  // Node 20 has no `navigator`.
  cores: () =>
    globalThis.navigator?.hardwareConcurrency ?? globalThis.process.getBuiltinModule?.("os").availableParallelism() ??
      1,
  homeFolder: () => environmentVariable(isWindows ? "USERPROFILE" : "HOME"),
};
