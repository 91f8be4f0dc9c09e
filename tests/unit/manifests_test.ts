import assert from "node:assert/strict";
import deno from "../../deno.json" with { type: "json" };
import * as library from "../../mod.ts";
import npm from "../../package.json" with { type: "json" };
import { PERMISSIONS } from "../../scripts/project.ts";
import { COMMANDS, ROOT_FLAGS } from "../../src/cli/tree/commands.ts";

Deno.test("deno.json, package.json and the code agree on versions", () => {
  assert.deepEqual([deno.version, npm.version], [library.VERSION, library.VERSION]);
  const pinned = Object.entries(npm.dependencies).map(([name, version]) => [name, `npm:${name}@${version}`]);
  assert.deepEqual(Object.fromEntries(pinned), deno.imports);
});

Deno.test("scripts/npm/library.js passes on every export of mod.ts", () => {
  const source = Deno.readTextFileSync(new URL("../../scripts/npm/library.js", import.meta.url));
  const [, names] = /export const \{([^}]*)\}/.exec(source);
  assert.deepEqual(names.match(/\w+/g).sort(), Object.keys(library).sort());
});

Deno.test("docs/install.md has every variable and system call that an installed falsa may use", () => {
  const manual = Deno.readTextFileSync(new URL("../../docs/install.md", import.meta.url));
  const table = manual.split("\n").filter((line) => line.startsWith("| `--allow-")).join();
  const scopes = PERMISSIONS.flatMap((flag) => flag.split("=")[1]?.split(",") ?? []);
  assert.deepEqual(scopes.filter((scope) => !new RegExp(`\\b${scope}\\b`).test(table)), []);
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
