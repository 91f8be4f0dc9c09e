// CSV, split into cells by Papa Parse.

import Papa from "papaparse";
import { formatCount } from "../../../base/text.ts";
import type { Input } from "../input.ts";
import { type MatchedColumn, MAX_ROWS, type Reading } from "../reading.ts";
import { type DecimalMark, decimalMarkOf, labelOfCell, numberOfCell, refuseDottedThousands } from "./cells.ts";
import { firstLineOfCells, isBlank, layoutOf, refuseOtherText, SEPARATOR_LINE, separatorOf } from "./layout.ts";
import { LongLine, stretchesOf } from "./lines.ts";

/** The package has no types. `Papa.parse`, and its "fast mode", take half as long again. */
const Parser: new (options: { delimiter: string; newline: string; fastMode: false }) => {
  parse(text: string): { data: string[][]; errors: { row: number }[] };
} = Papa.Parser;

interface Lines {
  /** The number of the first, from 1. */
  readonly first: number;
  readonly delimiter: string;
  readonly rows: readonly (readonly string[])[];
}

const lineAt = (line: number): string => `line ${formatCount(line)}`;

function lineCount(text: string): number {
  let count = 1;
  for (let at = -1; (at = text.indexOf("\n", at + 1)) >= 0;) count++;
  return count;
}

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
        const start = firstLineOfCells(lines);
        const before = start < 0 ? lines : lines.slice(0, start);
        named ??= before.map((line) => SEPARATOR_LINE.exec(line)?.[1]).find(Boolean);
        first += before.length;
        if (start < 0) continue;
        delimiter = named ?? separatorOf(lines[start]);
        text = lines.slice(start).join("\n");
      }
      const { data, errors } = new Parser({ delimiter, newline: "\n", fastMode: false }).parse(`${text}\n`);
      if (errors.length > 0 || data.length !== lineCount(text) + 1) {
        const broken = data.findIndex((row, i) => i === errors[0]?.row || row.some((cell) => cell.includes("\n")));
        reading.place = lineAt(first + broken);
        throw new Error("a quote is not closed at the end of its field");
      }
      data.pop();
      yield { first, delimiter, rows: data };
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
  { first, delimiter, rows }: Lines,
  width: number,
  mark: DecimalMark | undefined,
  reading: Reading,
): number {
  const mayGroupByDots = delimiter === ";" && !mark;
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
      // It may be the right row of a null key, or a spreadsheet's empty row.
      if (row[0] === "" && row.every((cell) => cell === "")) {
        reading.remark ??= `${lineAt(first + line)} has only separators, and is read as a row of nulls`;
      }
      for (let i = 0; i < columns.length; i++) {
        column = columns[i];
        const cell = row[column.index];
        if (mayGroupByDots && column.type === "integer") refuseDottedThousands(cell);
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
  for await (const { first, delimiter, rows } of linesOf(input, reading)) {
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
      const slice = { first: first + start, delimiter, rows: rows.slice(start, start + MAX_ROWS) };
      yield fill(columns, slice, width, mark, reading);
    }
  }
}
