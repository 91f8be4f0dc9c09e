// The empty files by which many machines that write one folder agree. Readers skip names that start with `_`.

import { fileName, tableIdentity, type Target } from "../plan/target.ts";

/** In a folder of parts, says that the last part has arrived. The name is Hadoop's. */
export const COMPLETE = "_SUCCESS";
/** Starts the name of a claim, which says what an unfinished folder is being filled with. */
export const CLAIM_PREFIX = "_falsa-";

/** It ends in the number of parts, so that a run of a join's other tables can tell what the rest should be. */
export async function claimOf(target: Target): Promise<string> {
  const contents = new TextEncoder().encode(`${tableIdentity(target)} ${fileName(target, 0)}`);
  const digest = new DataView(await crypto.subtle.digest("SHA-256", contents));
  return `${CLAIM_PREFIX}${digest.getBigUint64(0).toString(16)}-of-${target.fileCount}`;
}

export function isMarker(name: string, bytes: number | undefined): boolean {
  return bytes === 0 && (name === COMPLETE || name.startsWith(CLAIM_PREFIX));
}
