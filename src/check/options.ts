import type { AnswerOptions } from "../answers/options.ts";

/** Which results to check. Each option is the command-line flag of the same name. */
export interface CheckOptions extends AnswerOptions {
  /** A folder of `q1.csv`, `q2.parquet`, `q3.arrow`, `q4/` and so on; or, with one `query`, a file or `-`. */
  results: string;
  /** For one query: falsa's name for each of the file's columns, or `_` for one to skip. */
  columns?: string | readonly string[];
  /** The relative error that floats may have. Default: 1e-9. */
  tolerance?: number;
}

/** The verdict on one result. */
export interface Check {
  /** The query's name, such as `q3`. */
  readonly query: string;
  /** `ok` if every column of every row is right. */
  readonly verdict: "ok" | "WRONG";
  /** The rows and the sums of the right result. */
  readonly expected: string;
  /** Those of the result that was read. */
  readonly actual: string;
  /** What differs, and by how much: a line for each column, then any advice. */
  readonly differences: readonly string[];
  /** How the file's columns were matched with the query's. */
  readonly matching: string;
}
