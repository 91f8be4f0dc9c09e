import type { CheckOptions } from "../../check/options.ts";
import { checkSavedResults, findSavedResults } from "../../check/saved_results.ts";
import { printable } from "../../base/text.ts";
import { print, printJson } from "../messages/print.ts";
import { styleFor } from "../messages/style.ts";
import type { FlagValues } from "../parse.ts";
import { CHECK_FLAGS } from "../tree/query_commands.ts";
import { readFlags } from "../words/read_flags.ts";
import { planAndRun } from "./compute.ts";
import { readDataset } from "./dataset.ts";

const WRONG_STATUS = 3;

/** Runs `check`, and returns its exit status. */
export async function printChecks(operands: readonly string[], given: FlagValues): Promise<number> {
  const { tables, options: picked, flags } = readDataset("check", operands, given);
  const options = { ...picked, ...readFlags<CheckOptions>(CHECK_FLAGS, flags) };
  const saved = findSavedResults(tables, options);
  const { questions, missing } = saved;
  const checks = await planAndRun([questions], options, flags.quiet === true, checkSavedResults.bind(null, saved));

  if (flags.json) {
    printJson({ checks, missing });
  } else {
    const { green, red, dim } = styleFor(Deno.stdout);
    const lines = checks.flatMap(({ query, verdict, expected, actual, differences, matching }) => {
      const columns = dim(`columns ${printable(matching)}`);
      if (verdict === "ok") return `${query.padEnd(3)}  ${green("ok")}     ${actual}  ${columns}`;
      const details = [...differences, `expected ${expected}`, `actual   ${actual}`, columns];
      return `${query.padEnd(3)}  ${red("WRONG")}  ${details.join(`\n${" ".repeat(12)}`)}`;
    });
    if (missing.length > 0) lines.push(`Not checked, as they have no result: ${missing.join(", ")}`);
    print(Deno.stdout, `${lines.join("\n")}\n`);
  }
  return checks.every(({ verdict }) => verdict === "ok") ? 0 : WRONG_STATUS;
}
