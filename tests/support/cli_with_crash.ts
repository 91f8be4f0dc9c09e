// The real command line, on workers that crash. The first argument is the kind of crash.

import { main } from "../../src/cli/main.ts";

const [name, ...args] = Deno.args;
globalThis.Worker = class extends Worker {
  constructor() {
    super(new URL("./crashing_worker.ts", import.meta.url), { type: "module", name });
  }
};
Deno.exit(await main(args));
