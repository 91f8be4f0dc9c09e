import { partName } from "../../datasets/names.ts";
import type { Dialect } from "../../formats/sql/dialects.ts";
import { defineView } from "../../formats/sql/views.ts";
import type { Host } from "../../plan/host.ts";
import type { WriteOptions } from "../../plan/options.ts";
import { describe } from "../../plan/description.ts";
import type { Target } from "../../plan/target.ts";
import { UsageError } from "../../base/errors.ts";
import { flagOf } from "../../base/text.ts";
import type { Answer } from "../../answers/options.ts";
import { checkDialect } from "../../queries/queries.ts";
import type { Questions } from "../../queries/questions.ts";
import { checkStatement, sqlName } from "./statement.ts";

/** The options of `write` that say where its files are, and what they hold. */
export const FILE_OPTIONS = ["pathPrefix", "dataFormat", "compression", "intType", "naming", "parts"] as const;

export type ScriptOptions = Pick<WriteOptions, typeof FILE_OPTIONS[number]> & { dialect?: Dialect };

/** A table with a log has as many files as its batch size gave it, so their number is left open. */
function patternOf({ layout, fileCount, format }: Target): string | undefined {
  if (layout === "file") return undefined;
  const first = partName(0, fileCount, format.extension);
  return first.replace(layout === "logged" ? /\d+-of-\d+/ : /\d+/, "*");
}

export function defineTables({ tables }: Questions, options: ScriptOptions, dialect: Dialect, host: Host): string[] {
  const given = FILE_OPTIONS.filter((option) => options[option] !== undefined);
  if (given.length === 0) return [];
  if (options.pathPrefix === undefined) {
    throw new UsageError(given[0], `${flagOf(given[0])} describes the files to check: add --path-prefix DIR`);
  }
  const fileOptions = Object.fromEntries(given.map((option) => [option, options[option]]));
  return describe(tables, fileOptions, host).targets.flatMap((target) => {
    const { table, path, encoding } = target;
    return defineView({ ...encoding, name: sqlName(table), path, pattern: patternOf(target) }, dialect);
  });
}

/** Checks the options now, before the answers are computed, and returns what writes the script once they are. */
export function prepareScript(
  questions: Questions,
  options: ScriptOptions,
  host: Host,
): (answers: readonly Answer[]) => string {
  const dialect = checkDialect(options.dialect);
  const definitions = defineTables(questions, options, dialect, host);
  return (answers) => `${[...definitions, checkStatement(questions, answers, dialect)].join(";\n\n")};\n`;
}
