// A run's room on the disk: first what killed runs have left is removed, and then the rest must be enough.

import { RunError } from "../base/errors.ts";
import { formatBytes, show } from "../base/text.ts";
import { freeSpace } from "../system/file_system.ts";
import { isGranted } from "../system/permissions.ts";
import { clearOutputLeftovers, clearTemporaryLeftovers, findTemporaryFolder, RunFolder } from "../system/run_folder.ts";
import { statOrNothing } from "../system/stat.ts";

export interface DiskNeed {
  /** The output folder. Without one, the run uses the system's folder for temporary files. */
  readonly output?: string;
  /** The flag that names it. Default: `--path-prefix`. */
  readonly flag?: string;
  /** A function, as it may have to look at many files, which `force` saves. */
  bytes(): number;
  /** What to do if the disk has less. */
  readonly remedy: string;
  readonly force: boolean;
}

/** Refuses a need that the disk of `folder` cannot meet. Returns whether it could tell. */
export function checkSpace({ bytes, remedy, force }: DiskNeed, folder: string): boolean {
  if (force) return true;
  const free = freeSpace(folder);
  if (free === undefined) return false;
  const needed = bytes();
  if (needed <= free) return true;
  throw new RunError(
    "no-space",
    `this needs about ${formatBytes(needed)} and ${show(folder)} has ${formatBytes(free)} free: ${remedy}, ` +
      "or add --force to try anyway",
  );
}

async function makeRoomInOutput(need: DiskNeed, output: string, signal: AbortSignal): Promise<RunFolder> {
  if (statOrNothing(output)) {
    if (!Deno.statSync(output).isDirectory) {
      throw new RunError("conflict", `${need.flag ?? "--path-prefix"} ${show(output)} exists and is not a folder`);
    }
    await clearOutputLeftovers(output, signal);
  }
  // Permission to read may begin only at the folder itself.
  const couldTell = checkSpace(need, output);
  Deno.mkdirSync(output, { recursive: true });
  if (!couldTell) checkSpace(need, output);
  return await RunFolder.inOutput(output, signal);
}

/** Makes the run's own folder. A run that needs no temporary files gets none, and asks Deno for no permission. */
export async function makeRoom(need: DiskNeed, signal: AbortSignal): Promise<RunFolder | undefined> {
  if (need.output !== undefined) return await makeRoomInOutput(need, need.output, signal);
  if (need.bytes() === 0) {
    if (isGranted({ name: "read" }) && isGranted({ name: "write" })) clearTemporaryLeftovers();
    return undefined;
  }
  clearTemporaryLeftovers();
  checkSpace(need, findTemporaryFolder().path);
  return RunFolder.inTemporary();
}
