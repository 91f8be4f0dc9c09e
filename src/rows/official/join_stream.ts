// Where each column of the join script begins in R's stream. Finding out takes no memory, as draws need only be
// counted. But it takes one thread, as the range of a shuffle's draws depends on how many came before.

import { JOIN_ROLES } from "../../base/choices.ts";
import { joinTables, keyFamilies, type KeyFamily } from "../../datasets/join.ts";
import type { Table } from "../../datasets/table.ts";
import { type Region, wordsOf, type Workspace } from "../workspace.ts";
import { familySize } from "./join_keys.ts";
import { type CountDraws, nullCount, skipIndices, skipSample } from "./sampling.ts";
import { restoreState, saveState, seededState, skipValues } from "./stream.ts";

export interface JoinScan {
  readonly table: Table;
  /** They receive the state before each key column, and last that before the measures. */
  readonly starts: readonly Region[];
}

/** The four tables follow one another in the stream, so what is known of the last case is kept. */
let known: { name: string; startsByTable: Uint32Array[][] } | undefined;

function familiesOf(table: Table): KeyFamily[] {
  return keyFamilies(table.recipe.rows).slice(0, (table.columns.length - 1) / 2);
}

function scanKeys(table: Table, countDraws: CountDraws): Uint32Array[] {
  const starts = familiesOf(table).map(({ keys }) => {
    const start = saveState();
    skipIndices(keys, 0, table.rows - keys, countDraws);
    skipIndices(table.rows, 1, table.rows, countDraws);
    return start;
  });
  return [...starts, saveState()];
}

/** Moves the stream from a table's measures to the next table. */
function skipRest(table: Table): void {
  skipValues("measure", table.rows);
  if (table.role !== "lhs") return;
  // Every key occurs, so the number of distinct values is known without the column.
  for (const size of [...familiesOf(table).map((family) => family.keys), table.rows]) {
    skipSample(size, nullCount(size, table.recipe.nas));
  }
}

/** About how many draws lie before the table's measures: 1.1 a row for the families, and 5 in lhs and big. */
export function drawsToScan({ role, recipe }: Table): number {
  return recipe.rows * (role === "big" ? 11.1 : 6.1);
}

export function scanJoin({ table, starts }: JoinScan, workspace: Workspace): void {
  const { recipe } = table;
  const tables = JOIN_ROLES.map((role) => joinTables(recipe)[role]);
  const countDraws = (draws: number): void => workspace.report?.(draws / drawsToScan(table));
  const name = `${recipe.rows} ${recipe.nas}`;
  if (known?.name !== name) {
    restoreState(seededState());
    for (const size of keyFamilies(recipe.rows).map(familySize)) skipIndices(size, 1, size, countDraws);
    known = { name, startsByTable: [scanKeys(tables[0], countDraws)] };
  }
  const { startsByTable } = known;
  const position = tables.findIndex(({ role }) => role === table.role);
  while (startsByTable.length <= position) {
    const last = startsByTable.length - 1;
    restoreState(startsByTable[last].at(-1)!);
    skipRest(tables[last]);
    startsByTable.push(scanKeys(tables[last + 1], countDraws));
  }
  starts.forEach((region, column) => wordsOf(workspace, region).set(startsByTable[position][column]));
}
