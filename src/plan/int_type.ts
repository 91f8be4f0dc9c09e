import { checkChoice } from "../base/checks.ts";
import { INT_TYPES, type IntType } from "../base/choices.ts";
import type { Column } from "../base/column.ts";
import { UsageError } from "../base/errors.ts";
import { formatCount } from "../base/text.ts";
import type { Table } from "../datasets/table.ts";

const MAX_INT32 = 2 ** 31 - 1;

export function checkIntType(intType: unknown = "int64"): IntType {
  return checkChoice("intType", intType, INT_TYPES);
}

/** The table's columns, with integers of that type. */
export function typedColumns({ role, columns }: Table, intType: IntType): readonly Column[] {
  if (intType === "int64") return columns;
  return columns.map((column) => {
    if (column.type !== "int64") return column;
    if (column.max <= MAX_INT32) return { ...column, type: intType };
    throw new UsageError(
      "intType",
      `--int-type int32 holds up to ${formatCount(MAX_INT32)}, and ${column.name} of the ${role} table goes up to ` +
        `${formatCount(column.max)}: use int64`,
    );
  });
}
