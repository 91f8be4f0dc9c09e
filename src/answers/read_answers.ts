import type { ResultColumn } from "../queries/definition.ts";
import type { Workload } from "../queries/workload.ts";
import { readSum, type Sums } from "./exact_sum.ts";
import { readFingerprint, readRowCount } from "./fingerprint.ts";
import { totalName } from "./jobs/total.ts";
import type { Answer } from "./options.ts";

export function readAnswers(sums: Sums, { definitions, tables: [x] }: Workload): Answer[] {
  function sumOf(column: ResultColumn): number {
    const { total, scale } = column;
    if (total === undefined) return readFingerprint(sums, column).sum;
    return total === "rows" ? x.rows : readSum(sums, totalName(total), scale);
  }
  return definitions.map(({ name, rowSets, columns }) => {
    const ofColumns = columns.filter(({ role }) => role === "summed").map((column) => [column.name, sumOf(column)]);
    return { query: name, rows: readRowCount(sums, rowSets), sums: Object.fromEntries(ofColumns) };
  });
}
