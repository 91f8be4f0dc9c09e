// Checks saved results: it finds their files, reads them, computes the right figures, and gives the verdicts.

import type { Aggregator } from "../answers/aggregator.ts";
import type { Figures } from "../answers/exact_sum.ts";
import type { AnswerProgress } from "../answers/options.ts";
import type { AnswersPlan } from "../answers/plan/answers_plan.ts";
import { withAggregator } from "../answers/run.ts";
import { wrongValue } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import { resolveFolder } from "../plan/folder_option.ts";
import type { Definition } from "../queries/definition.ts";
import { type DatasetTables, onlyQuestions, type Questions } from "../queries/questions.ts";
import type { Controls } from "../run/harness.ts";
import { explainFailure } from "../system/explain.ts";
import { HOST } from "../system/host.ts";
import { evaluate } from "./expression.ts";
import type { Check, CheckOptions } from "./options.ts";
import { readSaved, type SavedResult } from "./read_saved.ts";
import { figuresForVerdict } from "./result_file.ts";
import { findResults, type ResultSource } from "./results/find_results.ts";
import { checkColumnsOption } from "./results/match_columns.ts";
import { checkTolerance, SEPARATOR, verdictOf } from "./verdict.ts";
import { WORKER_URL } from "./worker.ts";

export interface SavedResults {
  /** The queries that have a result. */
  readonly questions: Questions;
  /** One for each of those queries. */
  readonly results: readonly SavedResult[];
  readonly missing: readonly string[];
  readonly tolerance: number;
}

function checkPath(results: unknown): string {
  if (results === undefined) {
    throw new UsageError(
      "results",
      "--results PATH is needed: a folder of q1.csv, q2.parquet and so on, or with --query one file",
    );
  }
  if (typeof results !== "string" || results === "") throw wrongValue("results", results, "a folder, a file or -");
  return /^~[\\/]/.test(results) ? resolveFolder(results, HOST) : results;
}

function checkColumns(columns: unknown, resultCount: number): string[] | undefined {
  if (columns === undefined) return undefined;
  const names: unknown = typeof columns === "string" ? columns.split(",") : columns;
  if (!Array.isArray(names) || !names.every((name) => typeof name === "string")) {
    throw wrongValue("columns", columns, "a name for each of the file's columns");
  }
  if (resultCount > 1) throw new UsageError("columns", "--columns describes one result: name its query with --query");
  return names.map((name) => name.trim());
}

function locate(path: string, { definitions }: Questions, isNamed: boolean): Map<string, ResultSource> {
  const names = definitions.map(({ name }) => name);
  try {
    return findResults(path, names, isNamed && names.length === 1);
  } catch (error) {
    throw explainFailure(error, path);
  }
}

export function findSavedResults(tables: DatasetTables, options: CheckOptions): SavedResults {
  const tolerance = checkTolerance(options.tolerance);
  const path = checkPath(options.results);
  const asked = onlyQuestions(tables, options);
  const sources = locate(path, asked, options.query !== undefined);
  const missing = asked.definitions.map(({ name }) => name).filter((name) => !sources.has(name));
  if (options.query !== undefined && missing.length > 0) {
    throw new UsageError("results", `--results ${show(path)} has no result for ${missing.join(", ")}`);
  }
  const givenNames = checkColumns(options.columns, sources.size);
  const definitions = asked.definitions.filter(({ name }) => sources.has(name));
  if (givenNames) checkColumnsOption(givenNames, definitions[0].columns.map(({ name }) => name));
  const results = definitions.map(({ name, columns }) => ({ source: sources.get(name)!, columns, givenNames }));
  return { questions: { ...asked, definitions, isForCheck: true }, results, missing, tolerance };
}

function judge(definition: Definition, right: Figures, saved: Figures, tolerance: number): Omit<Check, "matching"> {
  const { modulus, expected, actual, differences } = verdictOf(definition, right, tolerance);
  const found = figuresForVerdict(definition.columns, saved, modulus);
  const said = differences.map((text) => String(evaluate(text, found)).slice(SEPARATOR.length)).filter(Boolean);
  const verdict = said.length === 0 ? "ok" : "WRONG";
  return { query: definition.name, verdict, expected, actual: String(evaluate(actual, found)), differences: said };
}

/** `plan` is that of the results' questions. */
export function checkSavedResults(
  { questions, results, tolerance }: SavedResults,
  plan: AnswersPlan,
  controls: Controls<AnswerProgress>,
): Promise<Check[]> {
  async function checkAll(aggregator: Aggregator): Promise<Check[]> {
    // The files come first, so that one that cannot be read is reported without a long wait.
    const read = [];
    for (const result of results) read.push(await readSaved(aggregator.run, result));
    const right = await aggregator.compute(plan.datasets[0]);
    return read.map(({ figures, matching }, index) => {
      return { ...judge(questions.definitions[index], right, figures, tolerance), matching };
    });
  }
  return withAggregator(plan, controls, checkAll, { workerUrl: WORKER_URL });
}
