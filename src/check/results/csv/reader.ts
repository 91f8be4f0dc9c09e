// CSV, split into cells by Papa Parse.

import Papa from "papaparse";
import { formatCount } from "../../../base/text.ts";
import type { Input } from "../input.ts";
import { type MatchedColumn, MAX_ROWS, type Reading } from "../reading.ts";
import { type DecimalMark, decimalMarkOf, labelOfCell, numberOfCell } from "./cells.ts";
import { isBlank, layoutOf, refuseOtherText, SEPARATOR_LINE, separatorOf } from "./layout.ts";
import { LongLine, stretchesOf } from "./lines.ts";

/** The package has no types. */
const parse: (text: string, options: { delimiter: string; newline: string }) => {
  data: string[][];
  errors: { row: number }[];
} = Papa.parse;

interface Lines {
  /** The number of the first, from 1. */
  readonly first: number;
  readonly rows: readonly (readonly string[])[];
}

const lineAt = (line: number): string => `line ${formatCount(line)}`;

/** Yields a row for each line, from the first that holds cells. */
async function* linesOf(input: Input, reading: Reading): AsyncGenerator<Lines> {
  let first = 1;
  let named: string | undefined;
  let delimiter: string | undefined;
  try {
    for await (let text of stretchesOf(input)) {
      if (delimiter === undefined) {
        refuseOtherText(text);
        const lines = text.split("\n");
        const start = lines.findIndex((line) => line.trim() !== "" && !SEPARATOR_LINE.test(line));
        const before = start < 0 ? lines : lines.slice(0, start);
        named ??= before.map((line) => SEPARATOR_LINE.exec(line)?.[1]).find(Boolean);
        first += before.length;
        if (start < 0) continue;
        delimiter = named ?? separatorOf(lines[start]);
        text = lines.slice(start).join("\n");
      }
      const { data, errors } = parse(`${text}\n`, { delimiter, newline: "\n" });
      const broken = text.includes('"') ? data.findIndex((row) => row.some((cell) => cell.includes("\n"))) : -1;
      if (errors.length > 0 || broken >= 0) {
        reading.place = lineAt(first + Math.min(errors[0]?.row ?? Infinity, broken < 0 ? Infinity : broken));
        throw new Error("a quote is not closed at the end of its field");
      }
      data.pop();
      yield { first, rows: data };
      first += data.length;
    }
  } catch (error) {
    if (error instanceof LongLine || (!reading.place && first > 1)) reading.place = lineAt(first);
    throw error;
  }
}

/** Returns how many of the rows were not blank. */
function fill(
  columns: readonly MatchedColumn[],
  { first, rows }: Lines,
  width: number,
  mark: DecimalMark | undefined,
  reading: Reading,
): number {
  let count = 0;
  let line = 0;
  let column: MatchedColumn | undefined;
  try {
    for (; line < rows.length; line++) {
      const row = rows[line];
      if (row.length !== width) {
        if (isBlank(row)) continue;
        column = undefined;
        throw new Error(`it has ${row.length} field${row.length === 1 ? "" : "s"} where ${width} are expected`);
      }
      for (let i = 0; i < columns.length; i++) {
        column = columns[i];
        const cell = row[column.index];
        column.values[count] = column.type === "label" ? labelOfCell(cell, column.minDigits) : numberOfCell(cell, mark);
      }
      count++;
    }
  } catch (error) {
    reading.place = lineAt(first + line) + (column ? `, column ${column.index + 1} (${column.name})` : "");
    throw error;
  }
  return count;
}

export async function* readCsv(input: Input, reading: Reading): AsyncGenerator<number> {
  let columns: readonly MatchedColumn[] | undefined;
  let width = 0;
  let mark: DecimalMark | undefined;
  for await (const { first, rows } of linesOf(input, reading)) {
    let start = 0;
    if (!columns) {
      const { hasHeader, names } = layoutOf(rows.filter((row) => !isBlank(row)));
      reading.place = lineAt(first);
      columns = reading.match(names);
      reading.place = "";
      [width, start] = [names.length, hasHeader ? 1 : 0];
    }
    mark ??= decimalMarkOf(rows, columns);
    for (; start < rows.length; start += MAX_ROWS) {
      yield fill(columns, { first: first + start, rows: rows.slice(start, start + MAX_ROWS) }, width, mark, reading);
    }
  }
}
