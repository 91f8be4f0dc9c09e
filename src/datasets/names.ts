import type { Naming } from "../base/choices.ts";
import type { Table } from "./table.ts";

/** A count, exactly: `25000000` as `25e6`. */
export function countName(count: number): string {
  const digits = String(count);
  const significant = digits.replace(/0+$/, "");
  return `${significant}e${digits.length - significant.length}`;
}

/** The name of a table's file, without an extension. */
export function tableName({ role, rows, recipe }: Table, naming: Naming): string {
  const { k, nas, sort } = recipe;
  const size = countName(recipe.rows);
  const joinStem = `J1_${size}_${role === "lhs" ? "NA" : countName(rows)}`;
  if (naming === "h2o") {
    return `${role === "groupby" ? `G1_${size}_${countName(k)}` : joinStem}_${nas}_${Number(sort)}`;
  }
  const stem = role === "groupby" ? `G1_${size}_${size}_${k}` : joinStem;
  return `${stem}_${role === "big" ? "NA" : nas}${sort ? "_sorted" : ""}`;
}

/** `index` counts from 0. Both numbers are padded alike, so that the names sort in row order. */
export function partName(index: number, parts: number, extension: string): string {
  const total = String(parts).padStart(5, "0");
  return `part-${String(index + 1).padStart(total.length, "0")}-of-${total}${extension}`;
}

/** The inverse of `partName`. */
export function parsePartName(name: string): { index: number; parts: number; extension: string } | undefined {
  const [, number, total, extension] = /^part-(\d{5,})-of-(\d{5,})(\..+)$/.exec(name) ?? [];
  return number === undefined ? undefined : { index: Number(number) - 1, parts: Number(total), extension };
}

/** A command line for a table's dataset. It is the same however the user spelt that. */
export function commandLineOf(table: Table): string[] {
  const { engine, rows, k, nas, seed, sort } = table.recipe;
  const isGroupby = table.role === "groupby";
  if (engine === "official") return ["official", tableName(isGroupby ? table : { ...table, role: "lhs" }, "h2o")];
  const command = isGroupby ? ["groupby", `--k=${k}`] : ["join"];
  return [...command, `--rows=${rows}`, `--nas=${nas}`, `--seed=${seed}`, ...sort ? ["--sort"] : []];
}
