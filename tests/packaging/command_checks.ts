// What the `falsa` command has to do, however it was installed. `options` are those of its process.

import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import {
  assertFailure,
  FALSA,
  finish,
  LONG_RUN,
  run,
  start,
  succeed,
  tempFolder,
  tree,
  words,
} from "../support/cli.ts";
import { assertGolden, assertWorkingInstall } from "../support/golden.ts";
import { R_HASHES } from "../support/official.ts";

const PRINTING_LINES = [
  "groupby --rows 2e5 --nas 5 --threads 3 --data-format ARROW --stdout",
  "answers groupby --rows 2e5 --nas 5 --threads 2 --json",
  "queries join",
  "completions bash",
];

/** The golden values, and a use of each module and package that falsa loads on demand. */
export async function assertComplete(command, options) {
  using folder = tempFolder();
  const falsa = (line) => succeed(words(command, line), { cwd: folder.path, ...options });
  await assertWorkingInstall(command, folder.path, options);

  const codecs = ["gzip", "zstd"].map((codec) => `--data-format PARQUET --compression ${codec}`);
  await assertGolden(command, "groupby --rows 123457 --k 1500 --nas 33 --seed 0 --sort", folder.path, codecs, options);

  await falsa("official G1_1e5_1e1_5_1 --memory-limit 1MB --path-prefix out");
  assert.equal(await cli.sha256OfFile(join(folder.path, "out/G1_1e5_1e1_5_1.csv")), R_HASHES.get("G1_1e5_1e1_5_1.csv"));

  for (const line of PRINTING_LINES) {
    const [actual, expected] = await Promise.all([falsa(line), succeed(words(FALSA, line))]);
    assert.equal(cli.sha256(actual.bytes), cli.sha256(expected.bytes), line);
  }
}

/** Starts a run in `folder` and waits until it is under way. `prefix` is the words before `line`. */
export async function startRun(prefix, folder, options, line = LONG_RUN) {
  const child = start(words(prefix, line, ["--path-prefix", folder]), options);
  await cli.untilWriting(folder);
  return child;
}

export async function assertStatuses(command, options) {
  assertFailure(await run(words(command, "groupby --nas 101"), options), 2, /--nas 101/);
  for (const [signal, status] of [["SIGINT", 130], ["SIGTERM", 143]]) {
    using folder = tempFolder();
    const child = await startRun(command, folder.path, options);
    child.kill(signal);
    assertFailure(await finish(child), status, new RegExp(signal));
    assert.deepEqual(tree(folder.path), []);
  }
}

/** The path of one of the machine's programs, for a process whose own PATH lacks it. */
export async function locate(program) {
  return (await succeed(["sh", "-c", 'command -v "$0"', program])).stdout.trim();
}

/** Linux only. */
export async function assertSurvivesHangUp(command, options) {
  const prefix = [await locate("setsid"), await locate("nohup"), ...command];
  for (const receiver of ["process", "group"]) {
    using folder = tempFolder();
    const child = await startRun(prefix, folder.path, options, cli.SHORT_RUN);
    Deno.kill(receiver === "group" ? -child.pid : child.pid, "SIGHUP");
    assert.ok(!tree(folder.path).includes(cli.SHORT_RUN_FILE), "the signal came too late to prove anything");
    const { code, stderr } = await finish(child);
    assert.match(stderr, /Wrote 1,000,000 rows/, receiver);
    assert.deepEqual([code, tree(folder.path)], [0, [cli.SHORT_RUN_FILE]], receiver);
  }
}

/** The processes that have `text` among their arguments. Linux only. */
export function processesNaming(text) {
  const pids = [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter(Number.isInteger);
  return pids.filter((pid) => {
    try {
      return Deno.readTextFileSync(`/proc/${pid}/cmdline`).split("\0").includes(text);
    } catch {
      return false; // It has just ended.
    }
  });
}

/** Linux only. */
export async function assertHangUpOnTerminalCleansUp(command, options) {
  using folder = tempFolder();
  const [script, ...args] = cli.onTerminal(words(command, LONG_RUN, ["--path-prefix", folder.path]));
  const terminal = start([await locate(script), ...args], { ...options, stdin: "piped" });
  await cli.untilWriting(folder.path);
  const leader = Deno.readTextFileSync(`/proc/${terminal.pid}/task/${terminal.pid}/children`);
  Deno.kill(Number(leader), "SIGHUP");
  const { code, stdout } = await finish(terminal);
  await terminal.stdin.close();
  assert.match(stdout, /stopped by SIGHUP/);
  assert.deepEqual([code, tree(folder.path)], [129, []]);
}
