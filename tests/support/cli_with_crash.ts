// The real command line, on workers that crash. The first argument is the kind of crash.

import { main } from "../../src/cli/main.ts";

const [kind, ...args] = Deno.args;
globalThis.Worker = class extends Worker {
  constructor(_, options) {
    super(new URL(`./crashing_worker.ts?${kind}`, import.meta.url), options);
  }
};
Deno.exit(await main(args));
