// One thread's work on a saved result: it takes the fingerprints of the rows that it reads, as the script does in SQL.

import { type Figures, readFigure, Sums } from "../answers/exact_sum.ts";
import { readFingerprint, readRowCount } from "../answers/fingerprint.ts";
import type { ResultBatch } from "../answers/result_batch.ts";
import { tallyBatch } from "../answers/tally.ts";
import { isFloat, type ResultColumn, tallyName } from "../queries/definition.ts";
import { type Counters, countOpenFile, throwIfStopped } from "../run/counters.ts";
import { type ColumnFigure, figureOf, largestValue, MALFORMED, RESULT_ROWS } from "./findings.ts";
import { type FileReport, type FileRequest, readFile } from "./results/read_result.ts";
import type { WantedColumn } from "./results/reading.ts";

const SAVED_ROWS = "saved";

export interface ReadTask {
  readonly kind: "read";
  readonly file: Omit<FileRequest, "wanted">;
  readonly columns: readonly ResultColumn[];
  readonly counters: Counters;
}

export interface ReadReport extends FileReport {
  readonly figures: Figures;
}

function wantedColumn({ name, kind, minDigits = 1 }: ResultColumn): WantedColumn {
  return { name, minDigits, type: kind === "label" || kind === "integer" ? kind : "float" };
}

function malformedName({ name }: ResultColumn): string {
  return `${name} malformed`;
}

/** Turns values into what the answers' jobs would emit for them, in place. Returns how many were malformed. */
function normalise(column: ResultColumn, values: Float64Array, count: number): number {
  const { kind, scale = 1 } = column;
  const [largest, mustBeWhole] = [largestValue(column), !isFloat(kind)];
  const [zeroIsNull, infinityIsNull] = [column.total !== undefined, column.statistic !== undefined];
  let malformed = 0;
  for (let row = 0; row < count; row++) {
    let value = values[row];
    if ((zeroIsNull && value === 0) || (infinityIsNull && Math.abs(value) > 1e300)) {
      value = NaN;
    } else if (value <= MALFORMED || value >= largest || (mustBeWhole && value - Math.floor(value) > 0)) {
      value = MALFORMED;
      malformed++;
    }
    values[row] = value * scale;
  }
  return malformed;
}

function batchOf(columns: readonly ResultColumn[], values: readonly Float64Array[], length: number): ResultBatch {
  return {
    rowSet: SAVED_ROWS,
    length,
    countsRows: true,
    keys: values.filter((_, index) => columns[index].role === "key"),
    columns: columns.map((column, index) => ({ ...column, values: values[index] })),
  };
}

export async function performRead({ file, columns, counters }: ReadTask, signal?: AbortSignal): Promise<ReadReport> {
  using _counted = countOpenFile(counters);
  const sums = new Sums();
  const report = await readFile({ ...file, wanted: columns.map(wantedColumn) }, (values, count) => {
    throwIfStopped(counters);
    columns.forEach((column, index) => sums.of(malformedName(column)).add(normalise(column, values[index], count)));
    tallyBatch(batchOf(columns, values, count), sums);
  }, signal);
  return { ...report, figures: sums.toFigures() };
}

/** The figures of all of a result's reports, under the names that a verdict uses, with hashes modulo `modulus`. */
export function figuresForVerdict(
  columns: readonly ResultColumn[],
  figures: Figures,
  modulus: number,
): Record<string, number> {
  const rows = readRowCount(figures, [SAVED_ROWS]);
  const named: Record<string, number> = { [RESULT_ROWS]: rows };
  for (const column of columns) {
    const found = readFingerprint(figures, { ...column, tallies: [tallyName(SAVED_ROWS, column.name)] });
    const set = (figure: ColumnFigure, value: number): number => named[figureOf(column, figure).figure] = value;
    set("malformed", readFigure(figures, malformedName(column)));
    set("nulls", rows - found.count);
    set("sum", found.sum);
    set("hash", found.hash % modulus);
    set("presence", found.presence % modulus);
    found.weighted.forEach((sum, index) => set(`weighted${index}`, sum));
  }
  return named;
}
