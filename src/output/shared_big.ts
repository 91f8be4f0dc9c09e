import { basename, dirname } from "node:path";
import { show } from "../base/text.ts";
import { holdsRequestedRows, type OpenTable } from "./recognise.ts";
import { statOrNothing } from "../system/stat.ts";
import type { Dataset } from "../plan/target.ts";

/**
 * In the Python falsa's names, joins that differ in `--nas` share one big table. Returns a warning if this run is
 * about to change it under another of them.
 */
export async function warnOfSharedBig(dataset: Dataset, open: OpenTable): Promise<string | undefined> {
  const big = dataset.targets.find(({ table }) => table.role === "big");
  const [, stem, rest] = /^(J1_\w+?)_\w+?_NA(.*)$/.exec(basename(big?.path ?? "")) ?? [];
  if (!big || stem === undefined || !statOrNothing(big.path)) return undefined;
  const isOtherLhs = (name: string): boolean => {
    const [, otherStem, nas, otherRest] = /^(J1_\w+?)_NA_(\d+)(.*)$/.exec(name) ?? [];
    return otherStem === stem && otherRest === rest && Number(nas) !== big.table.recipe.nas;
  };
  const other = [...Deno.readDirSync(dirname(big.path))].find(({ name }) => isOtherLhs(name));
  if (!other || await holdsRequestedRows(big, big.onlyFile ?? 0, open)) return undefined;
  return `${show(other.name)} shares ${show(basename(big.path))} with this join, which replaces it with other rows`;
}
