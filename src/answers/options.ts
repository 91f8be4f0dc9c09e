import type { Table } from "../datasets/table.ts";
import type { Benchmark } from "../queries/benchmarks.ts";

/** The right answer to one query. */
export interface Answer {
  /** The query's name, such as `q3`. */
  readonly query: string;
  /** The number of rows in its result. */
  readonly rows: number;
  /** The sum of each of the result's measures, by the name of its column. Past 2^53, it is the nearest double. */
  readonly sums: Readonly<Record<string, number>>;
}

/** Which answers to compute, and with what. Each option is the command-line flag of the same name. */
export interface AnswerOptions {
  /** `window` asks the window queries of a join's tables. Default: the benchmark that the tables are named for. */
  benchmark?: Benchmark;
  /** The queries, as `["q3", "q7"]` or `"q3,q7"`. Default: all that the given tables allow. */
  query?: string | readonly string[];
  /** The most worker threads. It never changes an answer. Default: all cores. */
  threads?: number;
  /** The bytes that groups or sorts may take; less means more passes, or files. It never changes an answer. Default: 1e9. */
  memoryLimit?: number;
  /** Start even if the machine seems to have too little memory. */
  force?: boolean;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called about ten times a second, and at the end. */
  onProgress?: (progress: AnswerProgress) => void;
  /** Called with a message if the run has to make do with less than was asked for. */
  onWarning?: (message: string) => void;
}

/** The options of `answers`. */
export interface ResultsOptions extends AnswerOptions {
  /** A folder into which the right result of each query is written too, as `q1.csv` and so on, sorted by its keys. */
  writeResults?: string;
}

/** How far the computing of answers has come. */
export interface AnswerProgress {
  /** Official tables need `drawing`, and some `sorting`, before their rows can be read. */
  readonly phase: "drawing" | "sorting" | "aggregating";
  /** The part of the phase that is done, from 0 to 1. */
  readonly phaseShare: number;
  /** The table in hand. */
  readonly table: Table;
  /** The rows aggregated, counted once for each pass. */
  readonly rows: number;
  /** The rows of all passes. */
  readonly totalRows: number;
  /** The time since the start. */
  readonly seconds: number;
}
