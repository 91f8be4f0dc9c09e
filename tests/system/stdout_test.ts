import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { FALSA, succeed, testInFolder, words } from "../support/cli.ts";

testInFolder("--stdout ends well in a pipe, a file and the null device, also with --sync", async (folder) => {
  for (const flag of ["", "--sync"]) {
    const command = words(FALSA, "groupby --rows 100 --stdout --quiet", flag);
    const { stdout: rows } = await succeed(command);
    assert.equal(rows.split("\n").length, 102);

    const path = join(folder, "rows.csv");
    const file = openSync(path, "w");
    for (const destination of [file, "ignore"]) {
      const stdio = ["ignore", destination, "pipe"];
      const { status, stderr } = spawnSync(command[0], command.slice(1), { stdio, encoding: "utf8" });
      assert.deepEqual([status, stderr], [0, ""]);
    }
    closeSync(file);
    assert.equal(Deno.readTextFileSync(path), rows);
  }
});
