import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "./cli.ts";

const LINES = Deno.readTextFileSync(join(ROOT, "tests/published_answers.csv")).split(/\r?\n/)
  .filter((line) => /^[GJ]1_/.test(line)).map((line) => line.split(","));

/** The db-benchmark's figures, by case. */
export const PUBLISHED = Map.groupBy(LINES, ([name]) => name);

export function publishedAt(size) {
  return [...PUBLISHED.keys()].filter((name) => name.split("_")[1] === size);
}

/** A sum must round to the published digits, which engines' own rounding may have tipped by a part in 1e10. */
function assertRoundsTo(sum, text, label) {
  const decimals = text.split(".")[1]?.length ?? 0;
  const tolerance = Number.isInteger(sum) ? 0 : 0.5 * 10 ** -decimals + Math.abs(sum) * 1e-10;
  assert.ok(Math.abs(sum - Number(text)) <= tolerance, `${label}: ${sum} is not ${text}`);
}

export function assertPublished(name, answers) {
  const published = PUBLISHED.get(name);
  assert.deepEqual(answers.map(({ query, rows }) => [query, rows]), published.map(([, query, rows]) => [query, +rows]));
  published.forEach(([, query, , figures], index) => {
    const [sums, texts] = [Object.values(answers[index].sums), figures.split(";")];
    assert.equal(sums.length, texts.length);
    sums.forEach((sum, column) => assertRoundsTo(sum, texts[column], `${name} ${query}`));
  });
}
