// Whether an existing file holds the requested rows. A name does not say: it has neither the seed nor the engine.

import { join } from "node:path";
import type { Table } from "../datasets/table.ts";
import { asText, type FileEnds, type TableLog } from "../formats/format.ts";
import type { TableReader } from "../kernels/reader.ts";
import { fileIdentity, filePath, tableIdentity, type Target } from "../plan/target.ts";
import { readFully } from "../system/file_io.ts";
import { readOwnCommit } from "./ownership.ts";
import { statOrNothing } from "../system/stat.ts";

export type OpenTable = (table: Table) => Promise<TableReader>;

/** Enough for any format to know a file by. */
export const END_BYTES = 32_768;

function readEnds(path: string): FileEnds {
  using file = Deno.openSync(path);
  const { size } = file.statSync();
  const bytes = new Uint8Array(Math.min(size, END_BYTES));
  const [head, tail] = [0, size - bytes.length].map((offset) => {
    file.seekSync(offset, Deno.SeekMode.Start);
    readFully(file, bytes);
    return asText(bytes);
  });
  return { head, tail };
}

function isCommitted(target: Target, log: TableLog): boolean {
  const commit = readOwnCommit(target.path, log);
  if (commit?.identity !== tableIdentity(target)) return false;
  return [...commit.files].every(([name, size]) => statOrNothing(join(target.path, name))?.size === size);
}

/** Whether file number `file` of the target is there, whole, with its rows. A logged table is judged as one. */
export async function holdsRequestedRows(target: Target, file: number, open: OpenTable): Promise<boolean> {
  const { table, format, encoding } = target;
  if (format.log) return isCommitted(target, format.log);
  const path = filePath(target, file);
  if (!statOrNothing(path)?.isFile) return false;
  const wanted = { encoding, identity: fileIdentity(target, file), open: () => open(table) };
  return await format.recognises(readEnds(path), wanted);
}
