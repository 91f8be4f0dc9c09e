// Staging folders that outlive their runs.

import { join } from "node:path";
import { openToLock, tryLock, withFolderLock } from "./lock.ts";

const STAGING_NAME = /^\.falsa-[0-9a-f]{12}\.tmp$/;
/** A live run holds a lock on this file in its staging folder. */
export const OWNER_LOCK = "lock";

export function newStagingName(): string {
  return `.falsa-${crypto.randomUUID().slice(-12)}.tmp`;
}

function isAbandoned(staging: string): boolean {
  try {
    using lock = openToLock(join(staging, OWNER_LOCK), false);
    return tryLock(lock) === "locked";
  } catch (error) {
    // A live run creates its lock before it lets go of the folder's.
    return error instanceof Deno.errors.NotFound;
  }
}

/** Returns whether it is gone. It may be another user's, or still open somewhere. */
export function tryToRemove(path: string): boolean {
  try {
    Deno.removeSync(path, { recursive: true });
    return true;
  } catch (error) {
    return error instanceof Deno.errors.NotFound;
  }
}

/** Removes what killed runs have left in `folder`. */
export async function clearLeftovers(folder: string, signal: AbortSignal): Promise<void> {
  const stagings = [...Deno.readDirSync(folder)].filter((entry) => entry.isDirectory && STAGING_NAME.test(entry.name));
  if (stagings.length === 0) return;
  await withFolderLock(folder, signal, () => {
    stagings.map(({ name }) => join(folder, name)).filter(isAbandoned).forEach(tryToRemove);
  });
}
