// TypeScript examples run under `deno test --doc`. This runs the shell examples: each line that starts with falsa.

import assert from "node:assert/strict";
import { join } from "node:path";
import { COMMANDS } from "../../src/cli/commands.ts";
import { FALSA, ROOT, succeed, testInFolder, UNIX_ONLY } from "../support/cli.ts";

const README = Deno.readTextFileSync(join(ROOT, "README.md"));

function falsaLines(markdown) {
  const lines = [...markdown.matchAll(/^```sh\n([^]*?)^```/gm)].flatMap(([, block]) => block.split("\n"));
  return lines.flatMap((line) => line.match(/^(?:npx -y deno@\S+ task |deno task )?(falsa .*)/)?.slice(1) ?? []);
}

function runLine(line, folder) {
  const script = `command=("$@"); falsa() { "\${command[@]}" "$@"; }; ${line}`;
  return succeed(["bash", "-c", script, "-", ...FALSA], { cwd: folder });
}

for (const line of new Set(falsaLines(README))) {
  testInFolder(`README: ${line}`, (folder) => runLine(line, folder), UNIX_ONLY);
}

testInFolder("README: the sample rows are real", async (folder) => {
  const [, line, output] = /^```console\n\$ (.*)\n([^]*?)^```/m.exec(README);
  assert.equal((await runLine(line, folder)).stdout, output);
}, UNIX_ONLY);

testInFolder("the examples in the help and the manual are valid calls", async (folder) => {
  const pages = [...Deno.readDirSync(join(ROOT, "docs"))].filter(({ name }) => name.endsWith(".md"));
  const lines = [
    ...COMMANDS.flatMap(({ examples }) => examples).filter((line) => line.startsWith("falsa")),
    ...pages.flatMap(({ name }) => falsaLines(Deno.readTextFileSync(join(ROOT, "docs", name)))),
  ];
  assert.ok(lines.length > 10);
  // Some would write terabytes.
  for (const line of lines) await runLine(`SLURM_ARRAY_TASK_ID=1; ${line.replace(/ +[|>#].*/, "")} --dry-run`, folder);
}, UNIX_ONLY);
