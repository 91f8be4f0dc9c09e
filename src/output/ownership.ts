// falsa replaces only what it can recognise as its own output.

import { join } from "node:path";
import { PART_NAME } from "../datasets/names.ts";
import { RunError } from "../base/errors.ts";
import { decodeOwnCommit, FIRST_COMMIT, LOG_FOLDER, type OwnCommit } from "../formats/delta_log.ts";
import { show } from "../base/text.ts";
import { statOrNothing } from "./stat.ts";
import type { Target } from "../plan/target.ts";

export function readOwnCommit(table: string): OwnCommit | undefined {
  const path = join(table, LOG_FOLDER, FIRST_COMMIT);
  const hasCommit = statOrNothing(join(table, LOG_FOLDER))?.isDirectory && statOrNothing(path)?.isFile;
  return hasCommit ? decodeOwnCommit(Deno.readTextFileSync(path)) : undefined;
}

/** The first entry of the folder that falsa did not put there. */
function foreignEntry({ path, layout }: Target): string | undefined {
  const entries = [...Deno.readDirSync(path)];
  if (layout === "parts") return entries.find(({ name, isFile }) => !(isFile && PART_NAME.test(name)))?.name;
  const commit = readOwnCommit(path);
  if (!commit) return entries[0]?.name;
  const laterCommit = [...Deno.readDirSync(join(path, LOG_FOLDER))].find(({ name }) => name !== FIRST_COMMIT);
  if (laterCommit) return join(LOG_FOLDER, laterCommit.name);
  return entries.find(({ name, isFile }) => name !== LOG_FOLDER && !(isFile && commit.files.has(name)))?.name;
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
