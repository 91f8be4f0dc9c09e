// Grouping. All threads aggregate into the same slots, so that more threads need no more memory for groups.

import { figureName, type GroupValue } from "../definitions.ts";
import type { ExactSum, Sums } from "../exact_sum.ts";
import type { Aggregate } from "./aggregate.ts";
import { aggregatesFor } from "./aggregates.ts";
import { type Columns, type GroupJob, OPEN_SEARCHES, type OpenJob, OVERFLOWS } from "./job.ts";
import { Locks } from "./locks.ts";
import { medianAndDeviation, medianSearch } from "./median.ts";
import { SearchRoom } from "./search_room.ts";
import { claimSlots, placeRows, rows, slots } from "./slots.ts";

/** So many rows' slots stay in the cache from one aggregate to the next. */
const ROWS_AT_A_TIME = 512;

/** The aggregates that have work in this pass, and where their cells begin in a slot. */
function activeAggregates({ layout, isFirstPass }: GroupJob): [Aggregate, offset: number][] {
  const active: [Aggregate, number][] = [];
  let offset = layout.keyCells.length;
  for (const aggregate of aggregatesFor(layout.values)) {
    if (isFirstPass) active.push([aggregate, offset]);
    else if (aggregate === medianAndDeviation) active.push([medianSearch, offset]);
    offset += aggregate.cells;
  }
  return active;
}

function cellsOfStripe(job: GroupJob, stripe: number, memory: SharedArrayBuffer): Float64Array {
  const cells = job.layout.stripeSlots * job.layout.slotCells;
  return new Float64Array(memory, job.slots.offset + stripe * cells * 8, cells);
}

export function openGroups(job: GroupJob, memory: SharedArrayBuffer, sums: Sums): OpenJob {
  const { layout, part } = job;
  const aggregates = activeAggregates(job);
  const stripes = Array.from({ length: layout.stripes }, (_, stripe) => cellsOfStripe(job, stripe, memory));
  const starts = new Int32Array(layout.stripes + 1);
  const locks = new Locks(memory, job.locks);
  const room = new SearchRoom(memory, job.searches);
  let hasOverflowed = false;

  function addAndRelease(stripe: number, columns: Columns): void {
    const cells = stripes[stripe];
    for (let from = starts[stripe]; from < starts[stripe + 1] && !hasOverflowed; from += ROWS_AT_A_TIME) {
      const to = Math.min(from + ROWS_AT_A_TIME, starts[stripe + 1]);
      hasOverflowed = !claimSlots(layout, cells, from, to);
      if (hasOverflowed) sums.of(OVERFLOWS).add(1);
      const stripeRows = { cells, columns, rows, slots, from, to, room };
      for (const [aggregate, offset] of aggregates) aggregate.add(stripeRows, offset);
    }
    locks.release(stripe);
  }

  return {
    series: [...layout.keyCells.flat(), ...aggregates.map(([aggregate]) => aggregate)].flatMap(({ series }) => series),
    add(columns, count): void {
      placeRows(layout, part, columns, count, starts);
      const busy: number[] = [];
      for (let stripe = 0; stripe < layout.stripes; stripe++) {
        if (starts[stripe] === starts[stripe + 1]) continue;
        if (locks.tryToTake(stripe)) addAndRelease(stripe, columns);
        else busy.push(stripe);
      }
      for (const stripe of busy) {
        locks.take(stripe);
        addAndRelease(stripe, columns);
      }
    },
  };
}

function countGroups(cells: Float64Array, slotCells: number): number {
  let count = 0;
  for (let slot = 0; slot < cells.length; slot += slotCells) count += Number(cells[slot] !== 0);
  return count;
}

/** After a pass, adds up the values of one stripe's groups. */
export function finishStripe(job: GroupJob, stripe: number, memory: SharedArrayBuffer, sums: Sums): void {
  const { keys, slotCells } = job.layout;
  const cells = cellsOfStripe(job, stripe, memory);
  const room = new SearchRoom(memory, job.searches);
  const sumOf = (of: GroupValue | "count"): ExactSum => sums.of(figureName({ kind: "groups", keys, of }));
  if (job.isFirstPass) sumOf("count").addWhole(countGroups(cells, slotCells));
  for (const [aggregate, offset] of activeAggregates(job)) aggregate.finish({ cells, slotCells, room, sumOf }, offset);
  sums.of(OPEN_SEARCHES).addWhole(room.openSearches);
  sums.of(OVERFLOWS).add(Number(room.hasOverflowed));
}
