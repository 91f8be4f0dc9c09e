// A job is one computation that is fed a table's rows. Jobs that fit in memory together share a pass over them.

import type { Region } from "../../rows/workspace.ts";
import type { GroupValue, Measure, RightRole } from "../../queries/definitions.ts";

/** Adds up a column. */
export interface TotalJob {
  readonly kind: "total";
  readonly measure: Measure;
  readonly series: number;
}

/** Stores a right table's v2 under a range of its keys, or looks up the keys of lhs there. */
export interface LookupJob {
  readonly kind: "store" | "look up";
  readonly right: RightRole;
  readonly keySeries: number;
  readonly measureSeries: number;
  readonly firstKey: number;
  readonly lookup: Region;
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

export type Job = TotalJob | LookupJob | GroupJob;

/** A slice of rows, by series. Only the series that a job asked for are there. */
export type Columns = readonly Float64Array[];

export interface OpenJob {
  readonly series: readonly number[];
  add(columns: Columns, count: number): void;
  /** Called after a task's last slice. */
  close?(): void;
}

// Figures that steer a run: what is left for another pass, the searches that need values outside the band, and the
// times that a job had too little room.
export const UNFINISHED = "unfinished";
export const WIDE_SEARCHES = "wide searches";
export const OVERFLOWS = "overflows";
