// Whether an existing file holds the requested rows. A name does not say: it has neither the seed nor the engine.

import { join } from "node:path";
import type { Table } from "../datasets/table.ts";
import { readFully } from "../system/file_io.ts";
import * as csv from "../formats/csv.ts";
import type { TableReader } from "../kernels/reader.ts";
import type { RowRange } from "../base/ranges.ts";
import { readOwnCommit } from "./ownership.ts";
import { statOrNothing } from "./stat.ts";
import { fileIdentity, filePath, fileRange, type Target } from "../plan/target.ts";

export type OpenTable = (table: Table) => Promise<TableReader>;

const COMPARED_ROWS = 128;
/** Holds the compared rows of a CSV file, an Arrow schema, or the end of a Parquet footer. */
const END_BYTES = 32_768;

/** One character for each byte, so that any bytes can be searched as text. */
const asText = (bytes: Uint8Array): string => new TextDecoder("latin1").decode(bytes);

function readEnds(path: string): { head: string; tail: string } {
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

/** CSV has no room for an identity, so its first and last rows are made again and compared. */
async function csvEnds(target: Target, range: RowRange, open: OpenTable): Promise<{ head: string; tail: string }> {
  const { encoding, table } = target;
  const read = await open(table);
  const header = asText(csv.frame(encoding).header);
  const encode = csv.openEncoder(encoding);
  const rows = (start: number, end: number): string => asText(encode(read, { start, end }).pieces[0]);
  const count = Math.min(COMPARED_ROWS, range.end - range.start);
  const head = header + rows(range.start, range.start + count);
  return { head, tail: count < COMPARED_ROWS ? head : rows(range.end - count, range.end) };
}

function isCompleteDelta(target: Target): boolean {
  const commit = readOwnCommit(target.path);
  return commit?.identity === fileIdentity(target, { start: 0, end: target.table.rows }) &&
    [...commit.files].every(([name, size]) => statOrNothing(join(target.path, name))?.size === size);
}

/** Whether file number `file` of the target is there, whole, with its rows. A Delta table is judged as one. */
export async function holdsRequestedRows(target: Target, file: number, open: OpenTable): Promise<boolean> {
  if (target.layout === "delta") return isCompleteDelta(target);
  const path = filePath(target, file);
  if (!statOrNothing(path)?.isFile) return false;
  const range = fileRange(target, file);
  const { head, tail } = readEnds(path);
  switch (target.encoding.format) {
    case "csv": {
      const expected = await csvEnds(target, range, open);
      return head.startsWith(expected.head) && tail.endsWith(expected.tail);
    }
    case "parquet":
      return tail.endsWith("PAR1") && tail.includes(fileIdentity(target, range));
    default:
      return tail.endsWith("ARROW1") && head.includes(fileIdentity(target, range));
  }
}
