// Where each part of the join script begins in R's stream. Finding out takes no memory, as draws need only be
// counted; the columns can then be built in any order, on any thread.

import { JOIN_ROLES, type JoinRole } from "../../base/choices.ts";
import { joinTables, keyFamilies } from "../../datasets/join.ts";
import type { Recipe, Table } from "../../datasets/table.ts";
import { nullCount, skipPicks, skipSample } from "./sampling.ts";
import { restoreState, saveState, seededState, skipValues } from "./stream.ts";

/** States of the stream, for one table. */
export interface JoinStarts {
  /** Before the shuffle of each key family. */
  readonly families: readonly Uint32Array[];
  /** Before each key column. */
  readonly keys: readonly Uint32Array[];
  readonly measures: Uint32Array;
}

/** The four tables follow one another in the stream, so what is known of the last case is kept. */
let known: { name: string; tables: JoinStarts[] } | undefined;

function scanKeys(table: Table, families: readonly Uint32Array[]): JoinStarts {
  const keyCount = (table.columns.length - 1) / 2;
  const keys = keyFamilies(table.recipe.rows).slice(0, keyCount).map((family) => {
    const state = saveState();
    skipValues({ range: family.keys }, table.rows - family.keys);
    skipPicks(table.rows, table.rows);
    return state;
  });
  return { families, keys, measures: saveState() };
}

function scanFamilies(recipe: Recipe): Uint32Array[] {
  restoreState(seededState());
  return keyFamilies(recipe.rows).map(({ keys, unmatched }) => {
    const state = saveState();
    skipPicks(keys + unmatched, keys + unmatched);
    return state;
  });
}

/** Moves the stream from a table's measures to the next table. */
function skipRest(table: Table, starts: JoinStarts): void {
  restoreState(starts.measures);
  skipValues("measure", table.rows);
  if (table.role !== "lhs") return;
  // Every key occurs, so the number of distinct values is known without the column.
  for (const size of [...keyFamilies(table.rows).map((family) => family.keys), table.rows]) {
    skipSample(size, nullCount(size, table.recipe.nas));
  }
}

export function joinStarts(recipe: Recipe, role: JoinRole): JoinStarts {
  const tables = joinTables(recipe);
  const name = `${recipe.rows} ${recipe.nas}`;
  if (known?.name !== name) known = { name, tables: [scanKeys(tables.lhs, scanFamilies(recipe))] };
  const scanned = known.tables;
  while (scanned.length <= JOIN_ROLES.indexOf(role)) {
    const last = scanned.length - 1;
    skipRest(tables[JOIN_ROLES[last]], scanned[last]);
    scanned.push(scanKeys(tables[JOIN_ROLES[last + 1]], scanned[last].families));
  }
  return scanned[JOIN_ROLES.indexOf(role)];
}
