import type { Column } from "../../base/column.ts";
import { boundsOf, type ColumnStatistics } from "../statistics.ts";

function plainValue({ type }: Column, value: string | number): string | Uint8Array {
  if (typeof value === "string") return value;
  if (type === "int64") return new Uint8Array(BigInt64Array.of(BigInt(value)).buffer);
  return new Uint8Array((type === "int32" ? Int32Array : Float64Array).of(value).buffer);
}

/** The least and the greatest value as statistics store them, unless all are null. */
export function plainBounds(
  column: Column,
  statistics: ColumnStatistics,
): Record<"min" | "max", string | Uint8Array> | undefined {
  const bounds = boundsOf(column, statistics);
  if (!bounds) return undefined;
  const [min, max] = bounds;
  // The format wants a least value of zero as -0.0.
  return { min: plainValue(column, min === 0 ? -0 : min), max: plainValue(column, max) };
}
