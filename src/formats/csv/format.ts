import { meanTextBytes } from "../estimate.ts";
import { asText, type FileEnds, type Format, type WantedRows } from "../format.ts";

const COMPARED_ROWS = 128;

/** CSV has no room for an identity, so its first and last rows are made again and compared. */
async function recognises({ head, tail }: FileEnds, { encoding, identity, open }: WantedRows): Promise<boolean> {
  const { frame, openEncoder } = await import("./writer.ts");
  const { range } = identity;
  const read = await open();
  const encode = openEncoder(encoding);
  const rows = (start: number, end: number): string => asText(encode(read, { start, end }).pieces[0]);
  const count = Math.min(COMPARED_ROWS, range.end - range.start);
  const wantedHead = asText(frame(encoding).header) + rows(range.start, range.start + count);
  const wantedTail = count < COMPARED_ROWS ? wantedHead : rows(range.end - count, range.end);
  return head.startsWith(wantedHead) && tail.endsWith(wantedTail);
}

export function csvFormat(): Format {
  return {
    extension: ".csv",
    isText: true,
    storesTypes: false,
    compressions: ["none"],
    // Chunks are counted in 31 bits.
    chunks: { defaultRows: 65_536, areBatches: false, mostInFile: 2e9, plural: "chunks" },
    writer: { workersShareFile: true, load: () => import("./writer.ts") },
    valueBytes: (column, present) => meanTextBytes(column) * present + 1,
    recognises,
  };
}
