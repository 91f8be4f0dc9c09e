import assert from "node:assert/strict";
import { DENO, ROOT, succeed, testInFolder, words } from "../support/cli.ts";

testInFolder("with an empty cache, a second short run prints no downloads", async (cache) => {
  const options = { cwd: ROOT, env: { DENO_DIR: cache, NO_COLOR: "1" } };
  const task = words([DENO], "task falsa groupby --rows 10 --stdout --quiet");
  await succeed(task, options);
  assert.match((await succeed(task, options)).stderr, /^Task falsa .*\n$/);
});
