import { checkSavedResults } from "../../check/judge.ts";
import type { CheckOptions } from "../../check/options.ts";
import { findSavedResults } from "../../check/saved_results.ts";
import { print, printJson } from "../messages/print.ts";
import { describeChecks } from "../messages/verdicts.ts";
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
  const { workload, missing, ignored } = saved;
  const checks = await planAndRun([workload], options, flags.quiet === true, checkSavedResults.bind(null, saved));

  if (flags.json) printJson({ checks, missing, ignored });
  else print(Deno.stdout, describeChecks(checks, missing, ignored));
  return checks.every(({ verdict }) => verdict === "ok") ? 0 : WRONG_STATUS;
}
