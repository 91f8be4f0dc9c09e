import { UsageError } from "../base/errors.ts";
import * as planning from "../plan/plan.ts";
import { HOST } from "../system/host.ts";
import { write } from "../write/write.ts";
import { describeNeeds, describePlan, describeSummary } from "./messages.ts";
import type { FlagValues } from "./parse.ts";
import { print } from "./print.ts";
import { ProgressDisplay } from "./progress_display.ts";
import { requestOf } from "./request.ts";
import { listenForSignals } from "./signals.ts";
import { styleFor } from "./style.ts";

/** Runs `groupby`, `join` or `official`. Messages go to standard error, which leaves standard output to data. */
export async function generate(command: string, operands: readonly string[], flags: FlagValues): Promise<void> {
  const { tables, options } = requestOf(command, operands, flags);
  const plan = planning.planRun(tables, options, HOST);
  const planned = planning.describePlan(plan);
  const printJson = (value: object): void => print(Deno.stdout, `${JSON.stringify(value)}\n`);
  if (flags.dryRun) {
    if (flags.json) return printJson(planned);
    return print(Deno.stdout, `${describePlan(planned, styleFor(Deno.stdout))}\n`);
  }

  const dataOnScreen = options.stdout && Deno.stdout.isTerminal();
  if (dataOnScreen && !plan.targets[0].format.isText) {
    throw new UsageError("stdout", `--stdout will not send ${options.dataFormat} to a terminal: pipe or redirect it`);
  }
  const style = styleFor(Deno.stderr);
  const say = (text: string): void => flags.quiet ? undefined : print(Deno.stderr, `${text}\n`);
  const barFits = Deno.stderr.isTerminal() && !options.stdout;
  const display = flags.quiet || dataOnScreen ? undefined : new ProgressDisplay(barFits ? "bar" : "lines");

  const signal = listenForSignals();
  // In a pipeline only the need for memory or disk is worth a word, and `| head` should stay quiet.
  const announcement = options.stdout ? describeNeeds(planned) : describePlan(planned, style);
  if (announcement) say(announcement);
  const summary = await write(tables, {
    ...options,
    signal,
    onProgress: display && ((progress) => display.show(progress)),
    onWarning: (message) => print(Deno.stderr, `${style.yellow("warning:")} ${message}\n`),
  }).finally(() => display?.clear());
  if (!options.stdout) say(describeSummary(summary, style));
  if (flags.json) printJson(summary);
}
