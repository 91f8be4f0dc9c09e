import assert from "node:assert/strict";
import deno from "../../deno.json" with { type: "json" };
import { VERSION } from "../../mod.ts";
import npm from "../../package.json" with { type: "json" };
import { COMMANDS, ROOT_FLAGS } from "../../src/cli/commands.ts";

Deno.test("deno.json, package.json and the code agree on versions", () => {
  assert.deepEqual([deno.version, npm.version], [VERSION, VERSION]);
  const pinned = Object.entries(npm.dependencies).map(([name, version]) => [name, `npm:${name}@${version}`]);
  assert.deepEqual(Object.fromEntries(pinned), deno.imports);
});

Deno.test("package.json has none of the scripts that break npm install -g from git", () => {
  const harmful = ["build", "prepare", "prepack", "preinstall", "install", "postinstall"];
  assert.deepEqual(harmful.filter((name) => name in npm.scripts), []);
});

Deno.test("the manual has every flag", () => {
  const manual = Deno.readTextFileSync(new URL("../../docs/cli.md", import.meta.url));
  const flags = [...ROOT_FLAGS, ...COMMANDS.flatMap((command) => Object.values(command.flags).flat())];
  assert.deepEqual(flags.filter(({ name }) => !new RegExp(`\`--${name}[ \`]`).test(manual)), []);
});
