// tests/released holds files of format version 1, which commit a71ff93 wrote with the lines below.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { assertConflict, ROOT, snapshot, testInFolder, tree, writeTo } from "../support/cli.ts";
import { assertSameRows } from "../support/duck.ts";

const STORED = join(ROOT, "tests/released");
const LINES = JSON.parse(Deno.readTextFileSync(join(STORED, "lines.json")));
const inodesOf = (folder) => tree(folder).map((name) => Deno.statSync(join(folder, name)).ino);

for (const [name, line] of Object.entries(LINES)) {
  testInFolder(`released files are kept, and replaced with the same rows: ${line}`, async (folder) => {
    cpSync(join(STORED, name), folder, { recursive: true });
    const [before, inodes] = [snapshot(folder), inodesOf(folder)];
    const [kept] = await writeTo(folder, line, "--skip-existing");
    assert.deepEqual([kept.skippedFiles, snapshot(folder), inodesOf(folder)], [kept.files, before, inodes]);
    await assertConflict(folder, `${line} --seed 1 --skip-existing`, /other arguments/);

    const [written] = await writeTo(folder, line);
    assert.deepEqual(tree(folder), tree(join(STORED, name)));
    assert.ok(inodesOf(folder).every((inode, index) => inode !== inodes[index]));
    if (line.includes("CSV")) assert.deepEqual(snapshot(folder), before);
    if (!/PARQUET|DELTA/.test(line)) return;
    await assertSameRows(written, { ...written, path: join(STORED, name, written.path.slice(folder.length)) });
  });
}

for (const name of ["parquet-parts", "arrow-parts"]) {
  testInFolder(`a released folder is completed, and a part out of place is noticed: ${name}`, async (folder) => {
    cpSync(join(STORED, name), folder, { recursive: true });
    const [, first, second, third] = tree(folder).map((file) => join(folder, file));
    for (const part of [second, third]) Deno.removeSync(part);
    assert.equal((await writeTo(folder, LINES[name], "--skip-existing"))[0].skippedFiles, 1);
    assert.equal((await writeTo(folder, LINES[name], "--skip-existing"))[0].skippedFiles, 3);
    for (const misplaced of [second, first]) {
      Deno.copyFileSync(misplaced, third);
      await assertConflict(folder, `${LINES[name]} --skip-existing`, /00003-of.*other arguments/);
    }
  });
}
