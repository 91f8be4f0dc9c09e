// Runs the command line, then prints the main thread's share of the process's CPU time. Linux only.

import { main } from "../../src/cli/main.ts";

/** User and system time, in ticks. The process's figures include threads that have ended. */
function ticks(path: string): number {
  const fields = Deno.readTextFileSync(path).split(") ")[1].split(" ");
  return Number(fields[11]) + Number(fields[12]);
}

const status = await main(Deno.args);
console.log(ticks(`/proc/self/task/${Deno.pid}/stat`) / ticks("/proc/self/stat"));
Deno.exit(status);
