// Changes to names that are made all together, or not at all.

import { dirname } from "node:path";
import { syncFolder } from "../system/file_system.ts";
import { rename } from "./renames.ts";
import { statOrNothing } from "../system/stat.ts";

export type Change =
  | { readonly kind: "rename"; readonly from: string; readonly path: string }
  | { readonly kind: "make-folder" | "remove-folder"; readonly path: string };

async function apply(change: Change): Promise<void> {
  if (change.kind === "rename") await rename(change.from, change.path);
  else if (change.kind === "make-folder") Deno.mkdirSync(change.path);
  // In an object store, a folder may vanish with its last file.
  else if (statOrNothing(change.path)) Deno.removeSync(change.path);
}

function inverse(change: Change): Change {
  if (change.kind === "rename") return { kind: "rename", from: change.path, path: change.from };
  return { kind: change.kind === "make-folder" ? "remove-folder" : "make-folder", path: change.path };
}

/** Makes all the changes or, if one fails, undoes those before it. With `isDurable`, they last through a power cut. */
export async function applyAll(changes: readonly Change[], isDurable: boolean): Promise<void> {
  const unsynced = new Set<string>();
  function syncFolders(): void {
    for (const folder of unsynced) if (statOrNothing(folder)) syncFolder(folder);
    unsynced.clear();
  }

  let done = 0;
  try {
    for (const change of changes) {
      // A folder's contents must be on the disk before its name is.
      if (change.kind === "rename" && unsynced.has(change.from)) syncFolders();
      await apply(change);
      done++;
      if (isDurable) unsynced.add(dirname(change.path));
    }
    syncFolders();
  } catch (error) {
    for (const change of changes.slice(0, done).reverse()) await apply(inverse(change));
    throw error;
  }
}
