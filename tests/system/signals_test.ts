import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import {
  DENO,
  FALSA,
  finish,
  LINUX_ONLY,
  LONG_RUN,
  ROOT,
  start,
  testInFolder,
  tree,
  UNIX_ONLY,
  until,
  words,
} from "../support/cli.ts";

const TASK = [DENO, "task", "--quiet", "--config", join(ROOT, "deno.json"), "falsa"];

for (const [name, command] of Object.entries({ "deno run": FALSA, "deno task": TASK })) {
  testInFolder(`under nohup a hang-up changes nothing: ${name}`, async (folder) => {
    const child = start(words("setsid nohup", command, cli.SHORT_RUN, ["--path-prefix", folder]));
    await cli.untilWriting(folder);
    Deno.kill(-child.pid, "SIGHUP");
    assert.ok(!tree(folder).includes(cli.SHORT_RUN_FILE), "the signal came too late to prove anything");
    const { code, stderr } = await finish(child);
    assert.match(stderr, /Wrote 1,000,000 rows/);
    assert.deepEqual([code, tree(folder)], [0, [cli.SHORT_RUN_FILE]]);
  }, LINUX_ONLY);
}

testInFolder("a closed terminal leaves nothing behind", async (folder) => {
  const terminal = start(cli.onTerminal(words(FALSA, LONG_RUN, ["--path-prefix", folder])), { stdin: "piped" });
  await cli.untilWriting(folder);
  terminal.kill("SIGKILL");
  await until(() => tree(folder).length === 0);
  await Promise.all([finish(terminal), terminal.stdin.close()]);
}, LINUX_ONLY);

testInFolder("a run ends with a killed deno task", async (folder) => {
  const task = start(words(TASK, LONG_RUN, ["--path-prefix", folder]));
  await cli.untilWriting(folder);
  task.kill("SIGKILL");
  // The streams end only when falsa has ended too.
  assert.equal((await finish(task)).stderr, "falsa: stopped by the end of its launcher\n");
  assert.deepEqual(tree(folder), []);
}, UNIX_ONLY);

testInFolder("a run ends with its launcher's pipe", async (folder) => {
  const child = start(words(FALSA, "--launcher=stdin", LONG_RUN, ["--path-prefix", folder]), { stdin: "piped" });
  await cli.untilWriting(folder);
  await child.stdin.close();
  cli.assertFailure(await finish(child), 129, /the end of its launcher/);
  assert.deepEqual(tree(folder), []);
});
