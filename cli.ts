// The `falsa` command. The library is `@falsa/cli/lib`.
// This is no module doc, as JSR would show that in place of the README.

import { quickAnswer } from "./src/cli/tree/help.ts";
import { LAUNCHER_WATCHES, listenForSignals } from "./src/cli/signals.ts";

if (import.meta.main) {
  const watchLauncher = LAUNCHER_WATCHES.get(Deno.args[0]);
  const args = Deno.args.slice(watchLauncher ? 1 : 0);
  // Loading the rest takes longer than Deno's own start. Help does not need it, and signals cannot wait for it.
  const answer = quickAnswer(args);
  if (answer !== undefined) {
    console.log(answer);
  } else {
    listenForSignals();
    watchLauncher?.();
    const { main } = await import("./src/cli/main.ts");
    Deno.exit(await main(args));
  }
}
