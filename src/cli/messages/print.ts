import { writeFully } from "../../system/file_io.ts";

/** Writes text as it is; `console` would read `%` in it as a format. A reader that has gone is no failure. */
export function print(stream: typeof Deno.stdout | typeof Deno.stderr, text: string): void {
  try {
    writeFully(stream, new TextEncoder().encode(text));
  } catch (error) {
    // A message that cannot be shown must not spoil the data, but a summary that was asked for has to arrive.
    if (stream === Deno.stdout && !(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}
