// Plans a sort: a table's size and the limits come in, and a plan of its pieces and their memory goes out. records.ts
// packs rows into a few words each, steps.ts sorts those, and read_sorted.ts reads them back. Read steps.ts next.

import type { Column } from "../../base/column.ts";
import { UsageError } from "../../base/errors.ts";
import { formatCount } from "../../base/text.ts";
import { type SourceLimits, TooLittleMemory } from "../limits.ts";
import type { Region, RegionAllocator } from "../workspace.ts";
import { layOutRecord, type RecordLayout } from "./records.ts";
import type { Store } from "./store.ts";

/** A sample sort: `pieces` blocks of rows are each split over `pieces` buckets, and each bucket is then sorted. */
export interface SortPlan {
  readonly rows: number;
  readonly layout: RecordLayout;
  readonly pieces: number;
  /** How many threads fit in the memory limit, and what each takes. */
  readonly threads: number;
  readonly bytesPerThread: number;
  /** The first key of every bucket but the first, and the row from which an equal key belongs to that bucket. */
  readonly splitterKeys: Region;
  readonly splitterRows: Region;
  /** For each block, where each bucket starts in it, and its end. */
  readonly bucketStarts: Region;
  /** For each bucket, the row of the table that it ends before. */
  readonly bucketEnds: Region;
  readonly blocks: Store;
  readonly sorted: Store;
  /** The most that the spill files hold at one time. */
  readonly spillBytes: number;
}

/** What to sort, and for whom. */
export interface SortRequest {
  readonly rows: number;
  /** One for each series that the sorted rows are to have. */
  readonly columns: readonly Column[];
  /** The series to sort by. */
  readonly keys: readonly number[];
  readonly purpose: keyof typeof PURPOSES;
}

/** How each is refused. A window may read a sorted table, so their spill files have different names. */
const PURPOSES = {
  table: { subject: "--sort", option: "sort", ifTooBig: "sort in your query engine", spillPrefix: "" },
  window: { subject: "the window queries", option: "rows", ifTooBig: "use fewer rows", spillPrefix: "order-" },
};

/** A bucket of this size still sorts mostly in the cache. */
const PREFERRED_PIECE_ROWS = 262_144;
/** The table of bucket starts, and the number of reads, grow with the square of the pieces. */
const PREFERRED_MAX_PIECES = 256;
const MAX_PIECES = 2048;
/** Each bucket reads from every block. With fewer rows in a read, opening the file costs more than a thread gains. */
const MIN_READ_ROWS = 2048;
/** A thread's pieces must fit in the kernels' memory. A table too large for that gets more than MAX_PIECES. */
const MAX_PIECE_BYTES = 2 ** 28;
const MAX_TABLE_BYTES = 2 ** 42;
/** A thread holds a bucket twice over, and a sampled bucket may be up to twice the average. */
const PIECES_PER_THREAD = 4;

export function planSort(request: SortRequest, limits: SourceLimits, allocator: RegionAllocator): SortPlan {
  const { rows, columns, keys } = request;
  const { subject, option, ifTooBig, spillPrefix } = PURPOSES[request.purpose];
  const { memoryLimit } = limits;
  const layout = layOutRecord(columns, keys);
  const recordBytes = layout.words * 4;
  const costPerRow = recordBytes * PIECES_PER_THREAD;

  const leastRows = Math.ceil(rows / MAX_PIECES);
  const problem = `${subject} cannot order ${formatCount(rows)} rows`;
  if (rows * recordBytes > MAX_TABLE_BYTES) throw new UsageError(option, `${problem}: ${ifTooBig}`);
  if (leastRows * costPerRow > memoryLimit) throw new TooLittleMemory(problem);

  const preferredRows = Math.min(rows, Math.max(PREFERRED_PIECE_ROWS, rows / PREFERRED_MAX_PIECES));
  const rowsInMemory = memoryLimit / costPerRow;
  const affordableRows = Math.min(
    rowsInMemory,
    Math.max(rowsInMemory / limits.threads, Math.sqrt(rows * MIN_READ_ROWS)),
  );
  const wantedRows = Math.max(leastRows, Math.min(preferredRows, affordableRows));
  const pieceRows = Math.floor(Math.min(wantedRows, MAX_PIECE_BYTES / recordBytes));
  const pieces = Math.ceil(rows / pieceRows);
  const bytesPerThread = pieceRows * costPerRow;
  const threads = Math.min(limits.threads, pieces, Math.floor(memoryLimit / bytesPerThread));

  const storeBytes = rows * recordBytes;
  const spills = limits.mustSpill || 2 * storeBytes + threads * bytesPerThread > memoryLimit;
  const locate = (spillName: string): Store =>
    spills ? { spillName: spillPrefix + spillName } : { region: allocator.allocate(storeBytes) };
  return {
    rows,
    layout,
    pieces,
    threads,
    bytesPerThread,
    splitterKeys: allocator.allocate(pieces * layout.keyWords * 4),
    splitterRows: allocator.allocate(pieces * 8),
    bucketStarts: allocator.allocate(pieces * (pieces + 1) * 4),
    bucketEnds: allocator.allocate(pieces * 8),
    blocks: locate("block"),
    sorted: locate("sorted"),
    spillBytes: spills ? 2 * storeBytes : 0,
  };
}
