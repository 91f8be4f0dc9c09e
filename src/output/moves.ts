// The renames by which a table gets its name, or gives it up.

import { dirname, join } from "node:path";
import type { Target } from "../plan/target.ts";
import type { Rename } from "./renames.ts";
import type { Staging } from "./staging.ts";

/** A finished file that still has its temporary name. */
export interface StagedFile {
  readonly path: string;
  readonly index: number;
  /** Its final name inside the target's folder, if the target is one. */
  readonly name: string;
}

/** Adds files to a folder that is there. */
export function additions(folder: string, files: readonly StagedFile[]): Rename[] {
  return files.map((file) => [file.path, join(folder, file.name)]);
}

/** A new folder is put together in the staging folder, and arrives whole. */
export function arrival(target: Target, files: readonly StagedFile[], staging: Staging): Rename[] {
  if (target.layout === "file") return [[files[0].path, target.path]];
  const folder = staging.nextPath();
  const parents = new Set(files.map((file) => dirname(join(folder, file.name))));
  for (const parent of parents) Deno.mkdirSync(parent, { recursive: true });
  return [...additions(folder, files), [folder, target.path]];
}

/** What was under the name is removed with the staging folder. */
export function departure(target: Target, staging: Staging): Rename[] {
  return [[target.path, staging.nextPath()]];
}
