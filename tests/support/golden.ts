import assert from "node:assert/strict";
import { join, relative } from "node:path";
import golden from "../golden.json" with { type: "json" };
import { sha256OfFile, succeed, words } from "./cli.ts";
import { assertSameRows } from "./duck.ts";

export const GOLDEN = golden;
export const FORMATS = [
  "--data-format PARQUET",
  "--data-format PARQUET --parquet-writer wasm",
  "--data-format DELTA",
];

/** The CSV files have their pinned hashes, and every other format has the rows of those files. */
export async function assertGolden(command, line, folder, formats = FORMATS, options = {}) {
  const write = async (flags) => {
    // A folder of parts holds one format.
    const out = join(folder, "out", flags && "binary");
    const all = words(command, line, flags, ["--threads=3", "--json", "--path-prefix", out]);
    return JSON.parse((await succeed(all, { cwd: folder, ...options })).stdout);
  };
  const csv = await write("");
  const hashes = await Promise.all(
    csv.outputs.map(async (
      { path },
    ) => [relative(join(folder, "out"), path).replaceAll("\\", "/"), await sha256OfFile(path)]),
  );
  assert.deepEqual(Object.fromEntries(hashes), golden[line]);
  for (const format of formats) {
    const { outputs } = await write(`${format} --batch-size 50000`);
    for (const [index, output] of outputs.entries()) await assertSameRows(output, csv.outputs[index]);
  }
  return csv;
}

/** What every way of installing falsa has to pass: both datasets, and each writer, on several threads. */
export async function assertWorkingInstall(command, folder, options = {}) {
  const groupby = await assertGolden(command, "groupby --rows 2e5 --nas 5 --seed 1", folder, FORMATS, options);
  assert.equal(groupby.threads, 3);
  await assertGolden(command, "join --rows 1009 --nas 50 --seed 9223372036854775807 --sort", folder, [], options);
}
