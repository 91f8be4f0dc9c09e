/** The type of a column, by its Arrow name. A table describes `int64`, which `intType` may narrow. */
export type ColumnType = "int64" | "int32" | "utf8" | "float64";

/** One column of a table. */
export interface Column {
  /** The name in the header or schema. */
  readonly name: string;
  /** `utf8` values are `id` and a number; `float64` values have at most six decimals. */
  readonly type: ColumnType;
  /** Whether the schema allows nulls. */
  readonly nullable: boolean;
  /** The greatest number behind a value: the integer, the number after `id`, or the float in millionths. */
  readonly max: number;
  /** The least number of digits after `id`. */
  readonly minDigits: number;
  /** Which of the table's series of numbers it shows. A join table's id1 and id4 show the same one. */
  readonly series: number;
}

/** The first column that shows each series. */
export function seriesColumns(columns: readonly Column[]): Column[] {
  return columns.filter((column, index) => columns.findIndex((c) => c.series === column.series) === index);
}

/** The most digits that a column's numbers are written with. */
export function maxDigits(column: Column): number {
  return Math.max(column.minDigits, String(column.max).length);
}

/** The bits that hold 0..`largest`. */
export function bitsFor(largest: number): number {
  return largest === 0 ? 0 : largest.toString(2).length;
}

/** The bytes of a number in Arrow and Parquet. */
export function numberBytes({ type }: Column): 4 | 8 {
  return type === "int32" ? 4 : 8;
}
