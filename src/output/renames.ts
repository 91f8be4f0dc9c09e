import { RunError } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";
import { osErrorOf } from "../system/os_errors.ts";

/** Virus scanners and indexers open every new file, and let go within a few seconds. */
const PATIENCE_MS = 8000;

/** Windows gives either error while another program has the file open, or any file in the folder. */
function mayBeHeldOpen(error: unknown): boolean {
  const fault = osErrorOf(error)?.fault;
  return Deno.build.os === "windows" && (fault === "in-use" || fault === "denied");
}

export async function rename(from: string, to: string): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  for (let pause = 10;; pause = Math.min(pause * 2, 500)) {
    try {
      return Deno.renameSync(from, to);
    } catch (error) {
      if (!mayBeHeldOpen(error)) throw error;
      if (performance.now() > deadline) {
        const reason = printable(osErrorOf(error)!.reason);
        const advice = "another program, such as a virus scanner or a query engine, may have one of them open";
        throw new RunError("io", `cannot rename ${show(from)} to ${show(to)} (${reason}): ${advice}`, { cause: error });
      }
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
}
