/**
 * The `falsa` command. The library is `@falsa/cli/lib`.
 *
 * ```sh
 * deno run --allow-read=data --allow-write=data jsr:@falsa/cli join --path-prefix data
 * ```
 *
 * @module
 */

import { quickAnswer } from "./src/cli/help.ts";

if (import.meta.main) {
  // Loading the rest takes longer than Deno's own start, and help does not need it.
  const answer = quickAnswer(Deno.args);
  if (answer !== undefined) console.log(answer);
  else Deno.exit(await (await import("./src/cli/main.ts")).main(Deno.args));
}
