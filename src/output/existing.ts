// What is already under a target's name, and whether a run may keep it or add to it.

import { join } from "node:path";
import { partIndex } from "./ownership.ts";
import { RunError } from "../base/errors.ts";
import { show } from "../base/text.ts";
import { parsePartName } from "../datasets/names.ts";
import { holdsRequestedRows, type OpenTable } from "./recognise.ts";
import { statOrNothing } from "../system/stat.ts";
import { fileName, filePath, type Target } from "../plan/target.ts";

function otherData(path: string, remedy: string): RunError {
  return new RunError("conflict", `${show(path)} is incomplete, or was made with other arguments: ${remedy}`);
}

/** The target with as many parts as its folder has, which need not be as many as this run gives its own tables. */
export function withPartsAsFound(target: Target): Target {
  const { table, layout, path, format, encoding } = target;
  if (layout !== "parts" || !statOrNothing(path)?.isDirectory) return target;
  const fileCount = [...Deno.readDirSync(path)].map(({ name }) => parsePartName(name)?.parts).find(Boolean);
  if (fileCount === undefined) return target;
  // Only CSV is recognised by its chunks, and no flag changes their size.
  const chunkRows = Math.min(Math.ceil(table.rows / fileCount), format.chunks.defaultRows);
  return { ...target, fileCount, onlyFile: undefined, encoding: { ...encoding, chunkRows } };
}

/** The files of the target that exist. A part of another `--parts` or format is an error. */
export function existingFiles(target: Target, remedy: string): number[] {
  const info = statOrNothing(target.path);
  if (!info || info.isSymlink || info.isFile !== (target.layout === "file")) return [];
  if (target.layout === "file") return [0];
  const names = [...Deno.readDirSync(target.path)].map((entry) => entry.name);
  if (target.layout === "logged") return names.length > 0 ? [0] : [];
  return names.flatMap((name) => {
    const file = partIndex(name);
    if (file === undefined) return [];
    const { parts } = parsePartName(name)!;
    if (parts !== target.fileCount) {
      throw new RunError(
        "conflict",
        `${show(target.path)} has --parts ${parts}, so it was made with other arguments: ${remedy}`,
      );
    }
    if (file < 0 || file >= target.fileCount || name !== fileName(target, file)) {
      throw otherData(join(target.path, name), remedy);
    }
    return [file];
  });
}

/** Throws unless each of `files` holds the rows that this run would write there. */
export async function verifyFiles(
  target: Target,
  files: readonly number[],
  open: OpenTable,
  remedy: string,
  signal: AbortSignal,
): Promise<void> {
  for (const [count, file] of files.entries()) {
    // Signals are heard only between turns of the event loop.
    if (count % 100 === 99) await new Promise((resume) => setTimeout(resume));
    signal.throwIfAborted();
    if (await holdsRequestedRows(target, file, open)) continue;
    throw otherData(target.layout === "logged" ? target.path : filePath(target, file), remedy);
  }
}
