// Deno panics when a worker starts without file descriptors to spare, so they are counted first.

import { RunError } from "../base/errors.ts";
import { osErrorOf } from "./os_errors.ts";
import { isGranted } from "./permissions.ts";

/** A worker's runtime holds seven, and its output and a spill file three more. */
const FILES_PER_THREAD = 10;
const FILES_FOR_THE_REST = 12;

/** Deno lets only a program with all permissions read the limit, so it is found by opening `path` again and again. */
function countSpare(path: string, wanted: number): number {
  using opened = new DisposableStack();
  for (let count = 0; count < wanted; count++) {
    try {
      opened.use(Deno.openSync(path));
    } catch (error) {
      return osErrorOf(error)?.fault === "too-many-files" ? count : wanted;
    }
  }
  return wanted;
}

/** `threads`, or as many as `ulimit -n` leaves room for. `folder` is tried if the root may not be read. */
export function affordableThreads(threads: number, folder: string, onWarning?: (message: string) => void): number {
  const path = ["/", ".", folder].find((path) => isGranted({ name: "read", path }));
  if (Deno.build.os === "windows" || path === undefined) return threads;
  const spare = countSpare(path, FILES_FOR_THE_REST + threads * FILES_PER_THREAD);
  if (spare < FILES_PER_THREAD) throw new RunError("io", "too few files may be open: raise the limit with `ulimit -n`");
  const affordable = Math.max(1, Math.floor((spare - FILES_FOR_THE_REST) / FILES_PER_THREAD));
  if (affordable < threads) {
    onWarning?.(
      `the limit on open files leaves room for ${affordable} of ${threads} threads: raise it with \`ulimit -n\``,
    );
  }
  return affordable;
}
