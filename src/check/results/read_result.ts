// Reads a saved result, whatever its format, as slices of doubles.

import type { ResultSource } from "./find_results.ts";
import { openInput } from "./input.ts";
import { checkColumnsOption, matchColumns } from "./match_columns.ts";
import { MAX_ROWS, type Reading, type WantedColumn } from "./reading.ts";
import { readByContent } from "./signatures.ts";
import { unreadable } from "./unreadable.ts";

export type { WantedColumn };

export interface ReadOptions {
  /** Our name for each of the file's columns, in order; `_`, `-` or nothing skips one. */
  readonly columns?: readonly string[];
  readonly signal?: AbortSignal;
}

/** A signal is only heard when the event loop has a turn. */
const TURN_MILLISECONDS = 100;

async function* readFile(path: string | undefined, reading: Reading, signal?: AbortSignal): AsyncGenerator<number> {
  let file;
  try {
    file = await openInput(path, signal);
    yield* readByContent(file.input, reading);
  } catch (error) {
    signal?.throwIfAborted();
    throw unreadable(error, path, reading.place);
  } finally {
    file?.close();
  }
}

/**
 * Streams the rows to `onRows`, at most 16,384 at a time: an array for each wanted column, which is reused after the
 * call. Null is NaN, and a label is its number, or Infinity if its text is not exactly that number's. Returns one line
 * that says how the columns were matched.
 */
export async function readResult(
  source: ResultSource,
  wanted: readonly WantedColumn[],
  options: ReadOptions,
  onRows: (columns: readonly Float64Array[], count: number) => void,
): Promise<string> {
  const { columns, signal } = options;
  const ours = wanted.map(({ name }) => name);
  if (columns) checkColumnsOption(columns, ours);
  const values = wanted.map(() => new Float64Array(MAX_ROWS));
  const matchings = new Set<string>();
  const paths = source === "stdin" ? [undefined] : source.files;
  let remark: string | undefined;
  let lastTurn = performance.now();

  for (const path of paths) {
    signal?.throwIfAborted();
    const match: Reading["match"] = (names) => {
      const { indexes, summary } = matchColumns(names, ours, columns);
      matchings.add(summary);
      return wanted.map((column, i) => ({ ...column, index: indexes[i], values: values[i] }));
    };
    const reading: Reading = { place: "", match };
    for await (const count of readFile(path, reading, signal)) {
      if (count > 0) onRows(values, count);
      if (performance.now() - lastTurn > TURN_MILLISECONDS) {
        await new Promise((resolve) => setTimeout(resolve));
        lastTurn = performance.now();
      }
      signal?.throwIfAborted();
    }
    remark ??= reading.remark;
  }

  const [first, ...others] = matchings;
  if (first === undefined) throw unreadable(new Error("it is empty, without even a header"), paths[0]);
  const elsewhere = others.length > 0 && `in other parts ${others[0]}${others.length > 1 ? ", and so on" : ""}`;
  return [first, elsewhere, remark].filter(Boolean).join("; ");
}
