// The changes by which a table gets its name, or gives it up.

import { dirname, join } from "node:path";
import type { Target } from "../plan/target.ts";
import type { Change } from "./changes.ts";
import type { Staging } from "./staging.ts";

/** A finished file that still has its temporary name. */
export interface StagedFile {
  readonly path: string;
  readonly index: number;
  /** Its final name inside the target's folder, if the target is one. */
  readonly name: string;
}

function move(from: string, path: string): Change {
  return { kind: "rename", from, path };
}

/** Adds files to a folder that is there. */
export function additions(folder: string, files: readonly StagedFile[]): Change[] {
  return files.map((file) => move(file.path, join(folder, file.name)));
}

function newFolder(folder: string, files: readonly StagedFile[]): Change[] {
  const folders = new Set([folder, ...files.map((file) => dirname(join(folder, file.name)))]);
  return [...[...folders].map((path): Change => ({ kind: "make-folder", path })), ...additions(folder, files)];
}

/**
 * A new folder is put together in the staging folder, and arrives whole. Where folders cannot be renamed, it fills
 * in the order of `files`, which ends with the commit.
 */
export function arrival(target: Target, files: readonly StagedFile[], staging: Staging): Change[] {
  if (target.layout === "file") return [move(files[0].path, target.path)];
  if (!staging.renamesFolders) return newFolder(target.path, files);
  const folder = staging.nextPath();
  return [...newFolder(folder, files), move(folder, target.path)];
}

/** Inner folders go first, so that a table loses its commit before its files. */
function emptying(folder: string, staging: Staging): Change[] {
  const entries = [...Deno.readDirSync(folder)].sort((a, b) => Number(b.isDirectory) - Number(a.isDirectory));
  const contents = entries.flatMap(({ name, isDirectory }) =>
    isDirectory ? emptying(join(folder, name), staging) : move(join(folder, name), staging.nextPath())
  );
  return [...contents, { kind: "remove-folder", path: folder }];
}

/** What was under the name is removed with the staging folder. */
export function departure(target: Target, staging: Staging): Change[] {
  const movesWhole = target.layout === "file" || staging.renamesFolders;
  return movesWhole ? [move(target.path, staging.nextPath())] : emptying(target.path, staging);
}
