// Checks saved results in two steps, between which the right figures are computed.

import type { Figures } from "../answers/exact_sum.ts";
import { wrongValue } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import { resolveFolder } from "../plan/folder_option.ts";
import { type DatasetTables, onlyQuestions, type Questions } from "../queries/questions.ts";
import { explainFailure } from "../system/explain.ts";
import { HOST } from "../system/host.ts";
import { evaluate } from "./expression.ts";
import type { Check, CheckOptions } from "./options.ts";
import { readResultFile } from "./result_file.ts";
import { findResults, type ResultSource } from "./results/find_results.ts";
import { checkTolerance, SEPARATOR, verdictOf } from "./verdict.ts";

export interface SavedResults {
  /** The queries that have a result. */
  readonly questions: Questions;
  readonly missing: readonly string[];
  /** Reads them all, and returns what gives their verdicts once the right figures are known. */
  read(signal?: AbortSignal): Promise<(right: Figures) => Check[]>;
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
  const columns = checkColumns(options.columns, sources.size);
  const questions = {
    ...asked,
    definitions: asked.definitions.filter(({ name }) => sources.has(name)),
    isForCheck: true,
  };

  async function read(signal?: AbortSignal): Promise<(right: Figures) => Check[]> {
    const judges: ((right: Figures) => Check)[] = [];
    for (const definition of questions.definitions) {
      const { matching, figures } = await readResultFile(definition, sources.get(definition.name)!, { columns, signal })
        .catch((error) => Promise.reject(explainFailure(error, path)));
      judges.push((right) => {
        const { modulus, expected, actual, differences } = verdictOf(definition, right, tolerance);
        const found = figures(modulus);
        const said = differences.map((text) => String(evaluate(text, found)).slice(SEPARATOR.length)).filter(Boolean);
        const verdict = said.length === 0 ? "ok" : "WRONG";
        return {
          query: definition.name,
          verdict,
          expected,
          actual: String(evaluate(actual, found)),
          differences: said,
          matching,
        };
      });
    }
    return (right) => judges.map((judge) => judge(right));
  }
  return { questions, missing, read };
}
