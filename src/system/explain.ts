import { RunError, type RunErrorCode } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";
import { hasReaderGone, osErrorOf, type OsFault } from "./os_errors.ts";
import { missingPermission } from "./permissions.ts";

/** A failure inside a worker. `name` and `message` are those of the original error. */
export class WorkerFailure extends Error {
  constructor(name: string, message: string) {
    super(message);
    this.name = name;
  }
}

export const STANDARD_OUTPUT = "standard output";

const MEMORY_ADVICE = "lower --threads, --batch-size or --memory-limit, or raise `ulimit -v`";
const ADVICE: Record<OsFault, [code: RunErrorCode, advice?: string]> = {
  "no-space": ["no-space", "free some space or use another disk"],
  "file-too-large": ["file-too-large", "raise the limit on file size, or use --parts for smaller files"],
  "denied": ["not-writable", "use another folder"],
  "in-use": ["io", "close the program that has the file open"],
  "would-block": ["io", "it is set not to block, so put `| cat` after falsa"],
  "reader-gone": ["io"],
  "too-many-files": ["io", "raise the limit with `ulimit -n`, or lower --threads"],
  "unsupported": ["io", "its file system may lack something that falsa needs, so write locally and copy"],
};

/**
 * Turns a failure of the system or of a worker into a `RunError`; anything else is returned as it is. `folder` is
 * what permissions must cover, and `destination` what was being written.
 */
export function explainFailure(
  error: unknown,
  folder: string,
  destination = show(folder),
  memoryAdvice = MEMORY_ADVICE,
): unknown {
  if (!(error instanceof Error) || error instanceof RunError) return error;
  const { message } = error;
  const explained = (code: RunErrorCode, text: string): RunError => new RunError(code, text, { cause: error });

  const [, kind, subject] = /Requires (read|write|env|sys|import) access to "(.*)"/.exec(message) ?? [];
  if (kind) return missingPermission(kind, kind === "read" || kind === "write" ? folder : subject, { cause: error });
  // A network mount can give the same errors, and those must be heard.
  if (destination.startsWith(STANDARD_OUTPUT) && hasReaderGone(error)) {
    return explained("closed-pipe", "the reader of standard output has gone");
  }
  if (/allocation failed|out of memory|Unable to grow|could not allocate memory/i.test(message)) {
    return explained(
      "no-memory",
      `out of memory: ${memoryAdvice}`,
    );
  }

  const fromSystem = osErrorOf(error);
  if (fromSystem) {
    const [code, advice] = fromSystem.fault ? ADVICE[fromSystem.fault] : ["io" as const];
    const reason = printable(fromSystem.reason);
    return explained(code, `cannot write to ${destination}: ${reason}${advice ? `; ${advice}` : ""}`);
  }
  return error instanceof WorkerFailure
    ? explained("worker", `a worker thread crashed: ${printable(message.split("\n")[0])}`)
    : error;
}
