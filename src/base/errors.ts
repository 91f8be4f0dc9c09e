// The errors that falsa raises on purpose.
//
// This folder holds what all the others use, and imports none of them. A user's value comes into checks.ts, and goes
// out typed, or as one of these errors with a message that text.ts has made safe to print. column.ts and ranges.ts
// describe columns and ranges of rows. Read checks.ts next.

/**
 * The base of every error that falsa raises on purpose. The message is one line, fit to show to a user.
 *
 * @example
 * ```ts
 * import { FalsaError, groupby } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * assert.throws(() => groupby({ rows: 0 }), FalsaError);
 * ```
 */
export class FalsaError extends Error {
  /** The name of the class. */
  override name = "FalsaError";
}

/**
 * A wrong call: a value that is not allowed, options that contradict each other, or a request past a limit.
 * Nothing has been written. The message names the command-line flag, and `option` its name in the library.
 *
 * @example
 * ```ts
 * import { groupby, UsageError } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * assert.throws(() => groupby({ nas: 101 }), (error) => error instanceof UsageError && error.option === "nas");
 * ```
 */
export class UsageError extends FalsaError {
  /** The name of the class. */
  override name = "UsageError";
  /** The option at fault, such as `batchSize`. */
  readonly option: string;

  /** Makes an error about `option`. */
  constructor(option: string, message: string) {
    super(message);
    this.option = option;
  }
}

/**
 * Why a run failed.
 *
 * - `no-space`, `no-memory`: the disk or the memory is too small.
 * - `file-too-large`: the file system or a `ulimit` caps the size of a file.
 * - `not-writable`: the operating system denies access.
 * - `permission`: Deno denies access.
 * - `conflict`: something that falsa must not replace, or mix with, is in the way.
 * - `closed-pipe`: the reader of standard output has gone.
 * - `worker`: a worker thread crashed.
 * - `io`: any other failure of the file system.
 */
export type RunErrorCode =
  | "no-space"
  | "no-memory"
  | "file-too-large"
  | "not-writable"
  | "permission"
  | "conflict"
  | "closed-pipe"
  | "worker"
  | "io";

/**
 * A correct call that could not be carried out. Temporary files are gone and earlier output is as it was.
 *
 * @example
 * ```ts
 * import { groupby, RunError, write } from "@falsa/cli/lib";
 * import assert from "node:assert/strict";
 *
 * const file = await Deno.makeTempFile();
 * await assert.rejects(write(groupby({ rows: 1000 }), { pathPrefix: file }), RunError);
 * await Deno.remove(file);
 * ```
 */
export class RunError extends FalsaError {
  /** The name of the class. */
  override name = "RunError";
  /** The kind of failure. */
  readonly code: RunErrorCode;

  /** Makes an error of the kind `code`. */
  constructor(code: RunErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
