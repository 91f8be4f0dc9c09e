import type { Stats } from "node:fs";
import { RunError } from "../base/errors.ts";
import { printable } from "../base/text.ts";
import { isLocalDevice, mayGoUnsynced } from "../system/file_system.ts";
import { nodeFs } from "../system/node_fs.ts";
import { osErrorOf } from "../system/os_errors.ts";

const STDOUT = 1;

/** Windows may refuse to describe a pipe, a device, or a file that is open only for writing. */
function describeStdout(): Stats | undefined {
  try {
    return nodeFs().fstatSync(STDOUT);
  } catch {
    return undefined;
  }
}

/** Where a shell has sent standard output to a file, nobody else will hear of an error that comes at its close. */
export function syncStdout(isAskedFor: boolean): void {
  if (Deno.stdout.isTerminal()) return;
  const info = describeStdout();
  if (info && (!info.isFile() || (!isAskedFor && isLocalDevice(info.dev)))) return;
  try {
    nodeFs().fdatasyncSync(STDOUT);
  } catch (error) {
    const isRequired = isAskedFor && info !== undefined;
    const fault = osErrorOf(error)?.fault;
    // There, syncing a pipe waits for a reader who is free to leave, and a handle may lack the right to sync.
    if (Deno.build.os === "windows" && (fault === "reader-gone" || (fault === "denied" && !isRequired))) return;
    if (mayGoUnsynced(error, isRequired)) return;
    const reason = printable((error as Error).message);
    throw new RunError("io", `the file behind standard output was not stored: ${reason}`, { cause: error });
  }
}
