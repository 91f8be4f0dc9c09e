import type { ResultColumn } from "../queries/definition.ts";
import type { Questions } from "../queries/questions.ts";
import { type Figures, readFigure } from "./exact_sum.ts";
import { readFingerprint, readRowCount } from "./fingerprint.ts";
import { totalName } from "./jobs/total.ts";
import type { Answer } from "./options.ts";

export function readAnswers(figures: Figures, { definitions, tables: [x] }: Questions): Answer[] {
  function sumOf(column: ResultColumn): number {
    const { total, scale } = column;
    if (total === undefined) return readFingerprint(figures, column).sum;
    return total === "rows" ? x.rows : readFigure(figures, totalName(total), scale);
  }
  return definitions.map(({ name, rowSets, columns }) => {
    const sums = columns.filter(({ role }) => role === "summed").map((column) => [column.name, sumOf(column)]);
    return { query: name, rows: readRowCount(figures, rowSets), sums: Object.fromEntries(sums) };
  });
}
