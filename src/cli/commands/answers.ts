// The commands `queries` and `answers`. Results go to standard output, and messages to standard error.

import type { Benchmark } from "../../queries/definitions.ts";
import type { Answer, AnswerOptions } from "../../answers/options.ts";
import { type AnswersPlan, planAnswers } from "../../answers/plan/answers_plan.ts";
import { queries, type QueryOptions } from "../../queries/queries.ts";
import { type Questions, questionsOf } from "../../queries/questions.ts";
import { runAnswers } from "../../answers/run.ts";
import { prepareScript, type ScriptOptions } from "../../check/sql/script.ts";
import { UsageError } from "../../base/errors.ts";
import { flagOf, formatBytes, formatCount, show } from "../../base/text.ts";
import { tableName } from "../../datasets/names.ts";
import { HOST } from "../../system/host.ts";
import { ANSWER_FLAGS, DATASET_COMMANDS, QUERY_FLAGS, SCRIPT_FLAGS } from "../tree/query_commands.ts";
import { DATA_FLAGS } from "../tree/flags.ts";
import type { FlagValues } from "../parse.ts";
import { print } from "../messages/print.ts";
import { ProgressDisplay } from "../messages/progress_display.ts";
import { readFlags } from "../words/read_flags.ts";
import { tablesOf } from "./request.ts";
import { listenForSignals } from "../signals.ts";

type DatasetCommand = typeof DATASET_COMMANDS[number];

/** Turns the answers for each dataset into what is printed. */
type Report = (answers: readonly Answer[][]) => string;

/** The data flags that each writing command lacks. */
const FOREIGN_FLAGS: Record<DatasetCommand, readonly string[]> = {
  groupby: ["suite", "tables"],
  join: ["suite"],
  official: Object.keys(DATA_FLAGS),
};

export function printQueries([benchmark]: readonly string[], flags: FlagValues): void {
  const found = queries(benchmark as Benchmark, readFlags<QueryOptions>(QUERY_FLAGS, flags));
  if (flags.json) return print(Deno.stdout, `${JSON.stringify({ queries: found })}\n`);
  print(Deno.stdout, found.map(({ query, sql }) => `-- ${query}\n${sql};\n`).join("\n"));
}

function datasetCommand([word]: readonly string[], flags: FlagValues): DatasetCommand {
  const command = DATASET_COMMANDS.find((name) => name === word.toLowerCase());
  if (!command) throw new UsageError("arguments", `answers ${show(word)}: expected groupby, join or official`);
  const foreign = FOREIGN_FLAGS[command].find((option) => flags[option] !== undefined);
  if (foreign) throw new UsageError(foreign, `answers ${command} takes no ${flagOf(foreign)}`);
  return command;
}

function datasetName({ tables: [x] }: Questions): string {
  return tableName(x, "h2o");
}

function tabulate(answers: readonly Answer[]): string {
  const width = Math.max(...answers.map(({ rows }) => String(rows).length));
  return answers.map(({ query, rows, sums }) => {
    const figures = Object.entries(sums).map(([column, sum]) => `${column}=${sum}`);
    return `${query.padEnd(3)}  rows=${String(rows).padEnd(width)}  ${figures.join("  ")}\n`;
  }).join("");
}

/** Where there are several datasets, each answer says which it belongs to. */
function chooseReport(all: readonly Questions[], flags: FlagValues): Report {
  const options = readFlags<ScriptOptions>(SCRIPT_FLAGS, flags);
  const names = all.length > 1 ? all.map(datasetName) : [];
  if (flags.json && flags.sql) {
    throw new UsageError("json", "--json and --sql both need standard output: give only one");
  }
  if (flags.json) {
    return (answers) => {
      const listed = answers.flatMap((own, index) => own.map((answer) => ({ dataset: names[index], ...answer })));
      return `${JSON.stringify({ answers: listed })}\n`;
    };
  }
  if (flags.sql && all.length > 1 && options.pathPrefix === undefined) {
    throw new UsageError(
      "sql",
      `--sql for ${all.length} datasets must define each one's tables: add --path-prefix DIR`,
    );
  }
  const sections = all.map((questions) => flags.sql ? prepareScript(questions, options, HOST) : tabulate);
  const heading = (index: number): string => names.length === 0 ? "" : `${flags.sql ? "-- " : ""}${names[index]}\n`;
  return (answers) => answers.map((own, index) => heading(index) + sections[index](own)).join("\n");
}

function describeNeeds({ passes, memoryBytes, spillBytes, resources: { threads } }: AnswersPlan): string {
  const spill = spillBytes > 0 ? ` and ${formatBytes(spillBytes)} of temporary files` : "";
  return `Needs up to ${formatBytes(memoryBytes)} of memory${spill}, for about ${formatCount(passes)} ` +
    `pass${passes === 1 ? "" : "es"} over the rows on ${threads} thread${threads === 1 ? "" : "s"}.`;
}

export async function printAnswers(operands: readonly string[], flags: FlagValues): Promise<void> {
  const tables = tablesOf(datasetCommand(operands, flags), operands.slice(1), flags);
  const options = readFlags<AnswerOptions>(ANSWER_FLAGS, flags);
  const all = questionsOf(tables, options.query);
  const report = chooseReport(all, flags);
  const plan = planAnswers(all, options, HOST);

  const signal = listenForSignals();
  const display = flags.quiet ? undefined : new ProgressDisplay(Deno.stderr.isTerminal() ? "bar" : "lines");
  if (!flags.quiet) print(Deno.stderr, `${describeNeeds(plan)}\n`);
  const answers = await runAnswers(plan, { signal, onProgress: display?.show.bind(display) })
    .finally(() => display?.clear());
  print(Deno.stdout, report(answers));
}
