// Only large windows and sorted official joins have to touch the disk, and they use the system's folder for temporary files.

import { RunError } from "../base/errors.ts";
import { explainFailure } from "../system/explain.ts";
import { isKnownLocal } from "../system/file_system.ts";
import type { Counters } from "../run/counters.ts";
import type { SpillFolder } from "../run/spill.ts";

export async function makeSpillFolder(counters: Counters): Promise<SpillFolder> {
  const path = await Deno.makeTempDir({ prefix: "falsa-answers-" });
  return { path, syncs: !isKnownLocal(path), counters };
}

/** Without permission, Deno does not say where that folder is. */
export function explainSpillFailure(error: unknown): unknown {
  const folder = "the folder for temporary files";
  if (!(error instanceof Error) || !/Requires (read|write) access/.test(error.message)) {
    return explainFailure(error, ".", `${folder} (TMPDIR)`);
  }
  const message = `sorting for these answers needs ${folder}: add it to --allow-read and --allow-write`;
  return new RunError("permission", message, { cause: error });
}
