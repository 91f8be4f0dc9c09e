import { RunError } from "../base/errors.ts";
import { printable } from "../base/text.ts";
import { isLocalDevice } from "../system/file_system.ts";
import { nodeFs } from "../system/node_fs.ts";

const STDOUT = 1;

/** Where a shell has sent standard output to a file, nobody else will hear of an error that comes at its close. */
export function syncStdout(evenIfLocal: boolean): void {
  const { fdatasyncSync, fstatSync } = nodeFs();
  const info = fstatSync(STDOUT);
  if (!info.isFile()) return;
  if (!evenIfLocal && isLocalDevice(info.dev)) return;
  try {
    fdatasyncSync(STDOUT);
  } catch (error) {
    const reason = printable((error as Error).message);
    throw new RunError("io", `the file behind standard output was not stored: ${reason}`, { cause: error });
  }
}
