import { RunError, type RunErrorCode } from "../base/errors.ts";
import { printable, show } from "../base/text.ts";
import { missingPermission } from "./permissions.ts";

/** A failure inside a worker. `name` and `message` are those of the original error. */
export class WorkerFailure extends Error {
  constructor(name: string, message: string) {
    super(message);
    this.name = name;
  }
}

/** Deno's errors for the operating system's, by what their messages say on Unix and Windows. */
const SYSTEM_FAULTS: [pattern: RegExp, code: RunErrorCode, advice: string][] = [
  [/^(No space left|.*quota exceeded|There is not enough space)/i, "no-space", "free some space or use another disk"],
  [/^File too large/, "file-too-large", "raise the limit on file size, or use --parts for smaller files"],
  [/^(Permission denied|Read-only|Operation not permitted|Access is denied)/, "not-writable", "use another folder"],
  [/^Resource temporarily unavailable/, "io", "it is set not to block, so put `| cat` after falsa"],
];

/**
 * Turns a failure of the system or of a worker into a `RunError`; anything else is returned as it is. `folder` is
 * what permissions must cover, and `destination` what was being written.
 */
export function explainFailure(error: unknown, folder: string, destination = show(folder)): unknown {
  if (!(error instanceof Error) || error instanceof RunError) return error;
  const { name, message } = error;
  const explained = (code: RunErrorCode, text: string): RunError => new RunError(code, text, { cause: error });

  const [, kind, subject] = /Requires (read|write|env|sys|import) access to "(.*)"/.exec(message) ?? [];
  if (kind) return missingPermission(kind, kind === "read" || kind === "write" ? folder : subject, { cause: error });
  if (name === "BrokenPipe") return explained("closed-pipe", "the reader of standard output has gone");
  if (/allocation failed|out of memory|Unable to grow|could not allocate memory/i.test(message)) {
    return explained("no-memory", "out of memory: lower --threads, --batch-size or --memory-limit");
  }

  const reason = /^(.*?) \(os error \d+\)/.exec(message)?.[1];
  if (reason !== undefined) {
    const [, code = "io", advice] = SYSTEM_FAULTS.find(([pattern]) => pattern.test(reason)) ?? [];
    return explained(code, `cannot write to ${destination}: ${printable(reason)}${advice ? `; ${advice}` : ""}`);
  }
  return error instanceof WorkerFailure
    ? explained("worker", `a worker thread crashed: ${printable(message.split("\n")[0])}`)
    : error;
}
