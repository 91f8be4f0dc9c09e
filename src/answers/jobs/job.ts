// A job is one computation that is fed a table's rows, and emits rows of results. Jobs that fit in memory together
// share a pass over the table.
//
// This file describes the jobs as plain data, which ../plan makes and the workers receive. A worker opens each with the
// code in group.ts, lookup.ts, table_rows.ts or total.ts. Window functions are in window.ts.

import type { Region } from "../../rows/workspace.ts";
import type { GroupValue, Measure, RightRole, ValueType, WindowValue } from "../../queries/definition.ts";
import type { KeySeries } from "../../rows/random/series.ts";

/** Adds up a column. */
export interface TotalJob {
  readonly kind: "total";
  readonly measure: Measure;
  readonly series: number;
}

/** A series of a table that a result has as a column, unchanged. */
export interface OutputSeries extends ValueType {
  readonly series: number;
  readonly name: string;
}

/** Which of a table's series are emitted. */
export interface OutputColumns {
  readonly values: readonly OutputSeries[];
  /** The series that identify a row. Only a check needs them. */
  readonly keys?: readonly number[];
}

/** Emits a table's rows, or only those that have a match in a join. */
export interface RowsJob extends OutputColumns {
  readonly kind: "rows";
  readonly rowSet: string;
  /** In the join with big, each table emits its own columns of the same rows. Only one of them counts the rows. */
  readonly countsRows: boolean;
  /**
   * `places` gives each row's key its place in the list of all join keys. The first `shared` of those are in both
   * tables.
   */
  readonly match?: { readonly places: KeySeries; readonly shared: number };
}

/**
 * The right table of a join as an array, indexed by the key less `firstKey`. Each key has a 32-bit word for each series
 * of `stored`: the value plus one, or 0 if the table lacks that key.
 */
export interface Lookup {
  readonly keySeries: number;
  readonly firstKey: number;
  readonly stored: readonly OutputSeries[];
  readonly region: Region;
}

/** Fills a lookup from the right table. */
export interface StoreJob {
  readonly kind: "store";
  readonly lookup: Lookup;
}

/**
 * Emits the rows of lhs whose keys are in a lookup's range, with the right table's columns; for a left join, also those
 * without a match.
 */
export interface LookupJob extends OutputColumns {
  readonly kind: "look up";
  readonly right: RightRole;
  readonly lookup: Lookup;
  readonly emitsMisses: boolean;
}

/**
 * Several key columns are packed into one number, as its digits. A digit is the column's value plus one, so null is 0.
 */
export interface KeyDigit {
  readonly series: number;
  readonly radix: number;
}

/** The values from `low` up to, but not including, `high`, among which the medians are expected. */
export interface MedianBand {
  readonly low: number;
  readonly high: number;
}

/**
 * How the groups of one set of keys are held. They are split into `shards`, each of which fits in memory, and a shard
 * into `stripes`, each of which one thread at a time may change. A group has a slot of `slotCells` doubles: first
 * its key, then the state of its aggregates.
 */
export interface GroupLayout {
  readonly keys: readonly string[];
  readonly values: readonly GroupValue[];
  /** The digits that each cell of a key is packed from. */
  readonly keyCells: readonly (readonly KeyDigit[])[];
  /** Whether every possible key has its own slot. Otherwise a stripe is a hash table. */
  readonly isDense: boolean;
  readonly shards: number;
  readonly stripes: number;
  readonly stripeSlots: number;
  readonly slotCells: number;
  readonly band: MedianBand;
  /**
   * The size of each stripe's Bloom filters, in pairs of 32-bit words; see repeats.ts. With 0, every key gets a slot.
   */
  readonly filterPairs: number;
}

/** Aggregates one shard of the groups. */
export interface GroupJob {
  readonly kind: "group";
  readonly layout: GroupLayout;
  readonly shard: number;
  readonly isForCheck: boolean;
  /** What this pass does. Only groups with a filter begin by filtering, and only medians are searched for. */
  readonly phase: "filtering" | "aggregating" | "searching";
  /** Whether the searches need only the values in the band. */
  readonly staysInBand?: boolean;
  readonly slots: Region;
  readonly locks: Region;
  readonly filters: Region;
  /** The memory of the `SearchArena`. */
  readonly searches: Region;
}

/** One window function. It is no `Job`, as it reads the sorted rows by itself, from the first to the last. */
export interface WindowScan extends Omit<WindowValue, "partition"> {
  readonly partitionSeries?: number;
  readonly measureSeries: number;
  /** The series that identifies a row. Only a check needs it. */
  readonly keySeries?: number;
}

export type Job = TotalJob | RowsJob | StoreJob | LookupJob | GroupJob;

/** A slice of a table's rows: an array for each series, with -1 for null. Those that no job asked for are empty. */
export type Columns = readonly Float64Array[];

export interface OpenJob {
  readonly series: readonly number[];
  /**
   * Makes whatever the job needs besides the table's columns. It is called before `add`'s arrays are made, because it
   * may grow the kernels' memory, which would invalidate them.
   */
  read?(start: number, count: number): void;
  add(columns: Columns, count: number): void;
  /** Called after a task's last slice. */
  close?(): void;
}

// The names of sums by which workers tell the main thread what to do next:
// - UNFINISHED is above 0 if a job needs another pass.
// - WIDE_SEARCHES counts the medians that lie outside their band, for which that pass must look at every row.
// - OVERFLOWS is above 0 if a job ran out of room, and must start again with more.
export const UNFINISHED = "unfinished";
export const WIDE_SEARCHES = "wide searches";
export const OVERFLOWS = "overflows";
