import type { ChunkedFormat, Encoding } from "./format.ts";

/** Formats load on demand: apache-arrow alone would add a tenth to a run of 1e7 CSV rows. */
export function loadFormat({ format }: Encoding): Promise<ChunkedFormat> {
  if (format === "csv") return import("./csv.ts");
  return format === "parquet" ? import("./parquet/mod.ts") : import("./arrow_ipc.ts");
}
