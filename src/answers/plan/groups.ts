// Lays out the groups of one set of keys, in as few parts as the memory allows.

import type { Column } from "../../base/column.ts";
import type { Table } from "../../datasets/table.ts";
import type { GroupValue } from "../definitions.ts";
import { aggregatesFor } from "../jobs/aggregates.ts";
import type { GroupLayout, KeyDigit } from "../jobs/job.ts";
import { LOCK_BYTES } from "../jobs/locks.ts";
import { BLOCK_CELLS } from "../jobs/search_room.ts";
import { MAX_CELL_DIGITS } from "../jobs/slots.ts";
import { estimateSearches, expectedGroups, keyClasses, withMargin } from "./estimate.ts";
import { MAX_PART_BYTES, type Work } from "./stages.ts";

export interface Resources {
  /** The bytes that the jobs of one stage may take. */
  readonly budget: number;
  readonly threads: number;
  /** A factor on all estimates. It is 1, unless they have proved too low. */
  readonly caution: number;
}

const STRIPES_PER_THREAD = 4;
const MAX_STRIPES = 256;
const MAX_LOAD = 0.75;
/** Dense slots are faster, and worth this many times the memory of hashed ones. */
const DENSE_BONUS = 1.25;
/** For the ends of blocks that no search fits in. */
const BLOCK_WASTE = 1.07;

/** As many digits to a cell as a double holds exactly. */
function packDigits(keys: readonly Column[]): KeyDigit[][] {
  const cells: KeyDigit[][] = [];
  let combinations = Infinity;
  for (const { series, max } of keys) {
    const radix = max + 2;
    if (combinations * radix > Number.MAX_SAFE_INTEGER || cells[cells.length - 1].length === MAX_CELL_DIGITS) {
      cells.push([]);
      combinations = 1;
    }
    cells[cells.length - 1].push({ series, radix });
    combinations *= radix;
  }
  return cells;
}

export function planGroups(table: Table, keys: readonly string[], values: GroupValue[], resources: Resources): Work {
  const { budget, threads, caution } = resources;
  const columns = keys.map((key) => table.columns.find(({ name }) => name === key)!);
  const keyCells = packDigits(columns);
  const slotCells = aggregatesFor(values).reduce((sum, { cells }) => sum + cells, keyCells.length);
  const stripes = threads === 1 ? 1 : Math.min(threads * STRIPES_PER_THREAD, MAX_STRIPES);
  const classes = keyClasses(table, columns);
  const groups = expectedGroups(classes);
  const denseSlots = keyCells.length > 1 ? Infinity : keyCells[0].reduce((slots, { radix }) => slots * radix, 1);
  const hasMedian = values.includes("median");

  function splitInto(parts: number): Work {
    const denseStripe = Math.ceil(denseSlots / parts / stripes);
    const hashedStripe = Math.ceil(withMargin(groups / parts / stripes) / MAX_LOAD * caution);
    // Groups with a null key are the largest, and ranges of dense keys would not share their searches out.
    const needsMixing = hasMedian && parts > 1 && table.recipe.nas > 0;
    const isDense = !needsMixing && denseStripe <= hashedStripe * DENSE_BONUS;
    const stripeSlots = isDense ? denseStripe : hashedStripe;
    const { window, ...search } = estimateSearches(classes, 1 - table.recipe.nas / 100, parts);
    const layout: GroupLayout = { keys, values, keyCells, isDense, parts, stripes, stripeSlots, slotCells, window };
    const searchCells = hasMedian ? search.cells * BLOCK_WASTE + stripes * BLOCK_CELLS : 0;
    const slotBytes = stripes * stripeSlots * slotCells * 8;
    const lockBytes = stripes * LOCK_BYTES;
    const searchBytes = Math.ceil(1 + searchCells * caution) * 8;
    return {
      parts,
      bytes: slotBytes + lockBytes + searchBytes,
      extraPasses: hasMedian ? search.passes : 0,
      place(part, allocator) {
        const [slots, locks, searches] = [slotBytes, lockBytes, searchBytes].map((bytes) => allocator.allocate(bytes));
        return [{ table, job: { kind: "group", layout, part, isFirstPass: true, slots, locks, searches } }];
      },
    };
  }

  const partBytes = Math.min(budget, MAX_PART_BYTES);
  let work = splitInto(1);
  while (work.bytes > partBytes && work.parts < table.rows) work = splitInto(Math.ceil(work.parts * 1.01));
  return work;
}
