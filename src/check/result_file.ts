// Takes the figures of a saved result, as the script does in an engine.

import { Sums } from "../answers/exact_sum.ts";
import { readFingerprint } from "../answers/fingerprint.ts";
import { tallyBatch } from "../answers/tally.ts";
import { type Definition, isFloat, type ResultColumn, tallyName } from "../queries/definition.ts";
import type { ResultSource } from "./results/find_results.ts";
import { type ReadOptions, readResult } from "./results/read_result.ts";
import { type ColumnFigure, figureOf, largestValue, MALFORMED, RESULT_ROWS } from "./findings.ts";

const ROW_SET = "result";

export interface ReadResult {
  /** How its columns were matched. */
  readonly matching: string;
  /** By the names that a verdict uses, with hashes modulo `modulus`. */
  figures(modulus: number): Record<string, number>;
}

/** Turns values into what the workers would count, in place. Returns how many were malformed. */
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

export async function readResultFile(
  { columns }: Definition,
  source: ResultSource,
  options: ReadOptions,
): Promise<ReadResult> {
  const wanted = columns.map(({ name, kind, minDigits = 1 }) => {
    return { name, minDigits, type: kind === "label" || kind === "integer" ? kind : "float" } as const;
  });
  const sums = new Sums();
  const malformed = columns.map(() => 0);
  let rows = 0;
  const matching = await readResult(source, wanted, options, (values, count) => {
    rows += count;
    columns.forEach((column, at) => malformed[at] += normalise(column, values[at], count));
    const keys = values.filter((_, at) => columns[at].role === "key");
    const filled = columns.map((column, at) => ({ ...column, values: values[at] }));
    tallyBatch({ rowSet: ROW_SET, length: count, countsRows: true, keys, columns: filled }, sums);
  });

  function figuresOf(column: ResultColumn, at: number, modulus: number): [ColumnFigure, number][] {
    const found = readFingerprint(sums.toFigures(), { ...column, tallies: [tallyName(ROW_SET, column.name)] });
    return [
      ["malformed", malformed[at]],
      ["nulls", rows - found.count],
      ["sum", found.sum],
      ["hash", found.hash % modulus],
      ["presence", found.presence % modulus],
      ...found.weighted.map((sum, index): [ColumnFigure, number] => [`weighted${index}`, sum]),
    ];
  }
  return {
    matching,
    figures: (modulus) =>
      Object.fromEntries([
        [RESULT_ROWS, rows],
        ...columns.flatMap((column, at) =>
          figuresOf(column, at, modulus).map(([name, value]) => [figureOf(column, name).figure, value])
        ),
      ]),
  };
}
