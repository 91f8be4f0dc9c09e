// Right results from DuckDB, ways to break them, and the verdicts of both checks.

import assert from "node:assert/strict";
import { join } from "node:path";
import { planAnswers } from "../../src/answers/plan/answers_plan.ts";
import { runAnswers } from "../../src/answers/run.ts";
import { findSavedResults } from "../../src/check/saved_results.ts";
import { prepareScript } from "../../src/check/sql/script.ts";
import { onlyQuestions } from "../../src/queries/questions.ts";
import { HOST } from "../../src/system/host.ts";
import { queries, write } from "../../mod.ts";
import { rows, scan } from "./duck.ts";

export async function loadTables(tables, folder) {
  const { outputs } = await write(tables, { pathPrefix: folder, dataFormat: "PARQUET" });
  for (const output of outputs) {
    const name = ["groupby", "lhs"].includes(output.table) ? "x" : output.table;
    await rows(`CREATE OR REPLACE TABLE ${name} AS FROM ${await scan(output)}`);
    Deno.removeSync(output.path);
  }
}

/** The right figures are computed once. `judge` gives both verdicts on a file, which DuckDB reads with `from`. */
export async function prepareChecks(tables, options) {
  const questions = { ...onlyQuestions(tables, options), isForCheck: true };
  const [right] = await runAnswers(planAnswers([questions], {}, HOST), {});
  return questions.definitions.map((definition) => {
    const query = definition.name;
    const [{ sql }] = queries(questions.benchmark, { query });
    async function judge(results, from, tolerance) {
      const script = prepareScript({ ...questions, definitions: [definition] }, { tolerance }, HOST)(right);
      assert.ok(script.includes(sql));
      const [[, verdict, , actual]] = await rows(script.replace(sql, () => `FROM ${from}`));
      const saved = findSavedResults(tables, { ...options, query, results, tolerance });
      const [byFile] = (await saved.read())(right);
      return [{ verdict, differences: actual.split(" | ").slice(1) }, byFile];
    }
    return { definition, sql, judge };
  });
}

const plus = (value, step) =>
  typeof value === "string"
    ? `id${String(Number(value.slice(2)) + step).padStart(value.length - 2, "0")}`
    : value + step;
const small = ({ kind }, value) => ({ copied: 1e-6, computed: (value || 1) * 1e-3 })[kind] ?? 1;
const each = (values, change) => values.map((value) => value === null ? null : change(value));

/** Each changes a column's values. `a` and `b` are rows that have a value, a different one where there is any. */
const WAYS = {
  "one value a little off": (values, { a, column }) => values.with(a, plus(values[a], small(column, values[a]))),
  "two values swapped": (values, { a, b }) => values.with(a, values[b]).with(b, values[a]),
  "two changes that cancel": (values, { a, b }) => values.with(a, plus(values[a], 1)).with(b, plus(values[b], -1)),
  "one value copied over another": (values, { a, b }) => values.with(a, values[b]),
  "taken from the next row": (values) => [...values.slice(1), values[0]],
  "in reverse": (values) => values.toReversed(),
  "all one too high": (values) => each(values, (value) => plus(value, 1)),
  "all the same": (values, { a }) => each(values, () => values[a]),
  "all null": (values) => values.map(() => null),
  "one null": (values, { a }) => values.with(a, null),
  "a null moved": (values, { a }) => values.with(values.indexOf(null), values[a]).with(a, null),
  "null as 0": (values, { column }) =>
    column.total ? values : values.map((v) => v ?? (column.kind === "label" ? "id0" : 0)),
  "one overflow": (values, { a }) => values.with(a, plus(values[a], -(2 ** 32))),
  "one of another form": (values, { a, column }) =>
    values.with(a, { label: `id0${String(values[a]).slice(2)}`, integer: values[a] + 0.5 }[column.kind] ?? Infinity),
  "rounded": (values) =>
    each(values, (value) => typeof value === "string" ? value.toUpperCase() : Number(value.toPrecision(4))),
};

const ROW_WAYS = {
  "a row lost": (lines, a) => lines.toSpliced(a, 1),
  "a row twice": (lines, a) => [...lines, lines[a]],
  "a row in place of another": (lines, a) => lines.with(a, lines.find((line) => `${line}` !== `${lines[a]}`)),
  "no rows": () => [],
};

/** Breaks each query's result in the ways that `isTried` picks, and returns how many both checks have caught. */
export async function catchBrokenResults(tables, benchmark, folder, random, isTried = () => true) {
  await loadTables(tables, folder);
  const path = join(folder, "result.csv");
  let caught = 0;
  for (const { definition: { name, columns }, sql, judge } of await prepareChecks(tables, { benchmark })) {
    const types = columns.map(({ name, kind }) => `${name}: '${kind === "label" ? "VARCHAR" : "DOUBLE"}'`);
    const from = `read_csv('${path}', header = true, auto_detect = false, columns = {${types}})`;
    const textOf = (lines) => [columns.map(({ name }) => name), ...lines.map(String).sort()].join("\n") + "\n";
    const right = (await rows(`FROM (${sql}) ORDER BY ALL`)).map((line) => line.map((v) => Number.isNaN(v) ? null : v));
    const verdictsOn = (lines) => (Deno.writeTextFileSync(path, textOf(lines)), judge(path, from));
    for (const { verdict, differences } of await verdictsOn(right)) {
      assert.deepEqual([verdict, differences], ["ok", []]);
    }

    const assertCaught = async (lines, what, column) => {
      if (!isTried() || textOf(lines) === textOf(right)) return;
      const [byScript, byFile] = await verdictsOn(lines);
      const label = `${benchmark} ${name}, ${column?.name ?? "rows"}: ${what}: ${byFile.differences}`;
      assert.deepEqual([byScript.verdict, byFile.verdict], ["WRONG", "WRONG"], label);
      const subjects = ({ differences }) => differences.flatMap((text) => /^(\w+):/.exec(text)?.[1] ?? []);
      assert.deepEqual(subjects(byScript), subjects(byFile), label);
      // Keys that change places look like the other columns doing so.
      if (column && column.role !== "key") assert.deepEqual(subjects(byFile), [column.name], label);
      caught++;
    };

    const pick = (items) => items[Math.floor(random() * items.length)];
    for (const [what, change] of Object.entries(ROW_WAYS)) {
      await assertCaught(change(right, pick([...right.keys()])), what);
    }
    for (const [at, column] of columns.entries()) {
      const values = right.map((line) => line[at]);
      const present = [...values.keys()].filter((row) => values[row] !== null);
      for (const [what, change] of Object.entries(WAYS)) {
        const a = pick(present);
        const b = pick(present.filter((row) => values[row] !== values[a])) ?? pick(present.filter((row) => row !== a));
        const changed = change(values, { a, b, column });
        await assertCaught(right.map((line, row) => line.with(at, changed[row])), what, column);
      }
    }
  }
  return caught;
}

/** Numbers from 0 to 1, from the seed of the tests. */
export function seededRandom() {
  let state = Number(Deno.env.get("FALSA_TEST_SEED") ?? 108) % 2147483646 + 1;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}
