// A job is one computation that is fed a table's rows. Jobs that fit in memory together share a pass over them.

import type { Region } from "../../rows/workspace.ts";
import type { GroupValue, Measure, RightRole, ValueType, WindowValue } from "../../queries/definition.ts";
import type { KeySeries } from "../../rows/random/series.ts";

/** Adds up a column. */
export interface TotalJob {
  readonly kind: "total";
  readonly measure: Measure;
  readonly series: number;
}

/** A series of a table that results show as it is. */
export interface OutputSeries extends ValueType {
  readonly series: number;
  readonly name: string;
}

/** What is tallied of a table's rows. */
export interface OutputColumns {
  readonly values: readonly OutputSeries[];
  /** The series that identify a row. Absent unless the sums are for a check. */
  readonly keys?: readonly number[];
}

/** Tallies a table's rows, or only those that have a match in a join. */
export interface RowsJob extends OutputColumns {
  readonly kind: "rows";
  readonly rowSet: string;
  /** A join's rows are tallied from both of its tables, and counted from one. */
  readonly countsRows: boolean;
  /** A row matches if this series is from 1 to `shared`. */
  readonly match?: { readonly places: KeySeries; readonly shared: number };
}

/** For each key of a range, a word for each of `stored`: 0, or that series of the right table plus one. */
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

/** Tallies the rows of lhs whose keys are in a lookup's range, with their matches. */
export interface LookupJob extends OutputColumns {
  readonly kind: "look up";
  readonly right: RightRole;
  readonly lookup: Lookup;
  readonly emitsMisses: boolean;
}

/** One digit of a key. It is the column's value plus one, which makes null 0. */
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
  /** The pairs of words in each stripe's filter of repeats. With 0, every key gets a slot. */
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
  /** Room for the searches for medians. */
  readonly searches: Region;
}

/** One window's values. It reads the sorted rows by itself, from first to last, and so is no `Job`. */
export interface WindowScan extends Omit<WindowValue, "partition"> {
  readonly partitionSeries?: number;
  readonly measureSeries: number;
  /** The series that identifies a row. Absent unless the sums are for a check. */
  readonly keySeries?: number;
}

export type Job = TotalJob | RowsJob | StoreJob | LookupJob | GroupJob;

/** A slice of rows, by series. Only the series that a job asked for are there. */
export type Columns = readonly Float64Array[];

export interface OpenJob {
  readonly series: readonly number[];
  /** Reads what it needs besides the table. That may grow the kernels' memory, so it comes before any view of it. */
  read?(start: number, count: number): void;
  add(columns: Columns, count: number): void;
  /** Called after a task's last slice. */
  close?(): void;
}

// Sums that steer a run: what is left for another pass, the searches that need values outside the band, and the
// times that a job had too little room.
export const UNFINISHED = "unfinished";
export const WIDE_SEARCHES = "wide searches";
export const OVERFLOWS = "overflows";
