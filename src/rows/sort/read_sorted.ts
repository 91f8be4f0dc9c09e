import { type Pointer, Scratch, wordsAt } from "../../kernels/memory.ts";
import { MAX_SLICE_ROWS, type SeriesReader } from "../../kernels/reader.ts";
import { doublesOf, type Workspace } from "../workspace.ts";
import type { SortPlan } from "./sort_plan.ts";
import { unpackSeries } from "./records.ts";
import { readPiece } from "./store.ts";

function readRecords(plan: SortPlan, start: number, count: number, into: Uint32Array, workspace: Workspace): void {
  const { words } = plan.layout;
  const ends = doublesOf(workspace, plan.bucketEnds);
  for (let row = start, index = ends.findIndex((end) => end > start); row < start + count; index++) {
    const firstRow = index === 0 ? 0 : ends[index - 1];
    const end = Math.min(ends[index], start + count);
    const part = into.subarray((row - start) * words, (end - start) * words);
    readPiece(plan.sorted, { index, firstWord: firstRow * words }, (row - firstRow) * words, part, workspace);
    row = end;
  }
}

const recordScratch = new Scratch();
/** Whose rows the scratch holds: readers of several tables may take turns. */
let held: { owner: object; records: Pointer; start: number; end: number } | undefined;

/**
 * Readers for a finished sort, by series; one that the sort left out has none. They share one read, which goes ahead as
 * it may open a file.
 */
export function openSorted(plan: SortPlan, workspace: Workspace): SeriesReader[] {
  const { layout } = plan;
  const owner = {};
  const readerOf = (series: number): SeriesReader => (start, count, out) => {
    if (held?.owner !== owner || start < held.start || start + count > held.end) {
      const records = recordScratch.reserve((MAX_SLICE_ROWS + 4) * layout.words * 4);
      held = undefined;
      const rows = Math.min(MAX_SLICE_ROWS, plan.rows - start);
      readRecords(plan, start, rows, wordsAt(records, rows * layout.words), workspace);
      held = { owner, records, start, end: start + rows };
    }
    unpackSeries(layout, series, held.records + (start - held.start) * layout.words * 4, count, out);
  };
  const readers: SeriesReader[] = [];
  for (const { column } of layout.fields) readers[column.series] = readerOf(column.series);
  return readers;
}
