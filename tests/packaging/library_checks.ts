// What consumer.ts has to find, however the library was installed.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as falsa from "../../mod.ts";
import { sha256OfFile, succeed, words } from "../support/cli.ts";
import { GOLDEN } from "../support/golden.ts";
import { R_HASHES } from "../support/official.ts";

const firstHash = (line) => Object.values(GOLDEN[line])[0];

export function copyConsumer(folder) {
  Deno.copyFileSync(new URL("consumer.ts", import.meta.url), join(folder, "consumer.ts"));
}

async function assertReads(command, folder, options) {
  const { stdout, stderr } = await succeed(words(command), { cwd: folder, ...options });
  const { write, answers, answered, wrongOption, firstRow, ...found } = JSON.parse(stdout);
  assert.deepEqual(found, {
    version: falsa.VERSION,
    plain: firstHash("groupby --rows 2e5"),
    sorted: firstHash("groupby --rows 123457 --k 1500 --nas 33 --seed 0 --sort"),
    lastPart: firstHash("join --rows 1e12 --nas 5 --parts 1e7 --part 1e7"),
    official: [R_HASHES.get("G1_1e5_1e1_5_1.csv")],
    officialJoin: [1e7, 10, 1e4, 1e7],
    planned: [join(folder, "out/G1_2e5_2e5_100_0.parquet")],
    queries: falsa.queries("join", { dialect: "spark" }),
  });
  assert.match(wrongOption, /^UsageError: .*row/);
  return { write, answers, answered, firstRow, stderr };
}

/** `command` runs the consumer in Deno, where all of the library works. */
export async function assertWholeLibrary(command, folder, options = {}) {
  const { write, answered, firstRow } = await assertReads(command, folder, options);
  assert.deepEqual(answered, await falsa.answers(falsa.groupby({ rows: 2e5 }), { query: "q1,q10", threads: 2 }));
  const file = join(folder, "out/G1_2e5_2e5_100_0.csv");
  assert.equal(write, null);
  assert.equal(await sha256OfFile(file), firstHash("groupby --rows 2e5"));
  assert.equal(firstRow, Deno.readTextFileSync(file).split("\n")[1]);
  Deno.removeSync(join(folder, "out"), { recursive: true });
}

/** `command` runs the consumer in Node or Bun. */
export async function assertLibraryWithoutDeno(command, folder, options = {}) {
  const { write, answers, stderr } = await assertReads(command, folder, options);
  assert.match(write, /^RunError: write\(\) needs Deno.* the command `falsa`$/);
  assert.match(answers, /^RunError: answers\(\) needs Deno.* the command `falsa answers`$/);
  assert.ok(!existsSync(join(folder, "out")));
  assert.equal(stderr, "", "the runtime has nothing to warn of");
}
