// What a file says about its rows. Files store these texts: keep their forms.

import type { RowRange } from "../base/ranges.ts";

/** The key under which Parquet and Arrow files store it. */
export const IDENTITY_KEY = "falsa.identity";

export interface Identity {
  /** The table, the codec and the rows of this file. */
  readonly ofFile: string;
  /** For metadata that readers merge, and refuse unless it is equal in all files of a table. */
  readonly ofAllFiles: string;
  readonly range: RowRange;
}

/** `table` names the table's rows and their encoding. */
export function identify(table: string, range: RowRange, fileCount: number): Identity {
  const ofFile = `${table} rows=[${range.start},${range.end})`;
  return { ofFile, ofAllFiles: fileCount === 1 ? ofFile : `${table} parts=${fileCount}`, range };
}
