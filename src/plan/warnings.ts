// Requests that are allowed, but probably not meant.

import { formatCount } from "../base/text.ts";
import { countName, tableName } from "../datasets/names.ts";
import type { Table } from "../datasets/table.ts";
import { describeLongCommit } from "./parts.ts";
import type { RunPlan } from "./write_plan.ts";
import { selectedRows, type Target } from "./target.ts";

/** A groupby file in falsa's naming, `G1_N_N_K_NAS`, also reads as an official name with other fields. */
function warnOfMisreadName(table: Table): string | undefined {
  const { engine, rows, k, nas, sort } = table.recipe;
  if (engine !== "official" || k !== rows || nas === 0 || nas > rows) return undefined;
  const meant = `G1_${countName(rows)}_${countName(nas)}_${Number(sort)}_0`;
  return `as an official name, ${tableName(table, "h2o")} means K = ${formatCount(k)} and ${nas}% nulls. ` +
    `For ${nas} groups, the name is ${meant}`;
}

function warnOfEmptyParts(target: Target): string | undefined {
  const { table, fileCount, onlyFile, format, encoding } = target;
  const { start, end } = selectedRows(target);
  const writesEmptyPart = onlyFile === undefined ? table.rows < fileCount : start === end;
  if (!writesEmptyPart || format.storesTypes) return undefined;
  const alone = table.role === "groupby" ? "" : `--tables ${table.role} `;
  return `the ${table.role} table has fewer rows than parts, and from an empty ${encoding.dataFormat} part Polars ` +
    `and pyarrow guess wrong types: give your reader the types, or write it with ${alone}--parts ${table.rows} or fewer`;
}

export function warningsOf({ targets }: RunPlan): string[] {
  const warnings = targets.flatMap((
    target,
  ) => [warnOfMisreadName(target.table), warnOfEmptyParts(target), describeLongCommit(target)]);
  return warnings.filter((warning) => warning !== undefined);
}
