// Runs `deno test` on its arguments, and ends with one plain line of totals.

import { run } from "./project.ts";

const report = await Deno.makeTempFile({ suffix: ".xml" });
// Test-only packages have their own lock file, as Deno downloads all that the main one lists.
const flags = ["-A", "--no-check", "--lock=scripts/dev.lock", `--junit-path=${report}`];
const status = await run(Deno.execPath(), ["test", ...flags, ...Deno.args]);

const xml = await Deno.readTextFile(report);
await Deno.remove(report);
const count = (element: string): number => xml.split(`<${element}`).length - 1;
const [failed, skipped] = [count("failure") + count("error"), count("skipped")];
const passed = count("testcase ") - failed - skipped;
// A module that cannot load fails the run without a test case.
console.log(
  `${passed} passed, ${status === 0 ? failed : Math.max(failed, 1)} failed${skipped ? `, ${skipped} skipped` : ""}`,
);
Deno.exit(passed > 0 ? status : 1);
