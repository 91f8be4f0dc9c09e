// Only large windows and sorted official joins need the disk. They spill to the system's folder for temporary files.

import { RunError } from "../base/errors.ts";
import { explainFailure } from "../system/explain.ts";
import type { DiskNeed } from "../run/disk.ts";
import type { AnswersPlan } from "./plan/answers_plan.ts";

export function spillNeed({ spillBytes, force }: AnswersPlan): DiskNeed {
  const variable = Deno.build.os === "windows" ? "TMP" : "TMPDIR";
  return { bytes: () => spillBytes, remedy: `set ${variable} to a folder on another disk`, force };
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
