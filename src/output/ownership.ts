// falsa replaces only what it can recognise as its own output.

import { join } from "node:path";
import { RunError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import { parsePartName } from "../datasets/names.ts";
import type { OwnCommit, TableLog } from "../formats/format.ts";
import { EXTENSIONS } from "../formats/formats.ts";
import type { Target } from "../plan/target.ts";
import { isMarker } from "./markers.ts";
import { statOrNothing } from "../system/stat.ts";

/** The index of a part of any format, if the name is one that falsa gives. */
export function partIndex(name: string): number | undefined {
  const part = parsePartName(name);
  return part && EXTENSIONS.has(part.extension) ? part.index : undefined;
}

export function readOwnCommit(table: string, log: TableLog): OwnCommit | undefined {
  const path = join(table, log.folder, log.firstCommit);
  const hasCommit = statOrNothing(join(table, log.folder))?.isDirectory && statOrNothing(path)?.isFile;
  return hasCommit ? log.decode(Deno.readTextFileSync(path)) : undefined;
}

/** The first entry of the folder that falsa did not put there. */
function foreignEntry({ path, format: { log } }: Target): string | undefined {
  const isOurMarker = ({ name, isFile }: Deno.DirEntry): boolean =>
    isFile && partIndex(name) === undefined && isMarker(name, statOrNothing(join(path, name))?.size);
  const entries = [...Deno.readDirSync(path)].filter((entry) => !isOurMarker(entry));
  if (!log) return entries.find(({ name, isFile }) => !isFile || partIndex(name) === undefined)?.name;
  const commit = readOwnCommit(path, log);
  if (!commit) return entries[0]?.name;
  const laterCommit = [...Deno.readDirSync(join(path, log.folder))].find(({ name }) => name !== log.firstCommit);
  if (laterCommit) return join(log.folder, laterCommit.name);
  return entries.find(({ name, isFile }) => name !== log.folder && !(isFile && commit.files.has(name)))?.name;
}

/** Throws if something is under the target's name that must not be written over or into. */
export function checkReplaceable(target: Target): void {
  const { path, layout } = target;
  const info = statOrNothing(path);
  if (!info) return;
  const inTheWay = (what: string): RunError =>
    new RunError("conflict", `${show(path)} ${what}: move it away, or use another --path-prefix`);
  if (info.isSymlink) throw inTheWay("is a symbolic link, which falsa neither follows nor replaces");
  if (layout === "file" ? !info.isFile : !info.isDirectory) {
    throw inTheWay(`exists and is not a ${layout === "file" ? "regular file" : "folder"}`);
  }
  const foreign = layout === "file" ? undefined : foreignEntry(target);
  if (foreign !== undefined) throw inTheWay(`holds ${show(foreign)}, which falsa did not write`);
}
