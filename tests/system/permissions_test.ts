import assert from "node:assert/strict";
import { join } from "node:path";
import { PERMISSIONS } from "../../scripts/project.ts";
import { assertFailure, CLI, DENO, ROOT, run, succeed, testInFolder, tree, words } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";

/** The flags of the manual's example for a checkout, which writes to `out`. */
function documentedFlags() {
  const manual = Deno.readTextFileSync(join(ROOT, "docs/install.md"));
  const [, flags] = /^deno run (--allow.*) cli\.ts join --path-prefix out$/m.exec(manual);
  return flags.replace("=src,", `=${ROOT}src,`).split(" ");
}

testInFolder("the main job runs under exactly the documented permissions", async (folder) => {
  const command = [DENO, "run", "--no-prompt", ...documentedFlags(), CLI];
  await assertWorkingInstall(command, folder);
  const more = "official G1_1e5_1e1_5_1 --memory-limit 1MB --data-format DELTA --compression zstd --path-prefix out";
  await succeed(words(command, more), { cwd: folder });
  await succeed(words(command, more, "--skip-existing"), { cwd: folder });
});

// Every other test of the command runs it with these.
Deno.test("the binary has no network, subprocess or FFI", () => {
  assert.match(PERMISSIONS.join(" "), /^--allow-read --allow-write --allow-env=[A-Z_,]+ --allow-sys=[\w,]+$/);
});

testInFolder("a missing permission gives one line that names the flag", async (folder) => {
  const out = join(folder, "out");
  const [source, read, write] = [`--allow-read=${ROOT}src`, `--allow-read=${out}`, `--allow-write=${out}`];
  const attempt = (flags, path) =>
    run([DENO, "run", "--no-prompt", ...flags, CLI, "groupby", "--rows=1e3", "--quiet", path]);
  for (const missing of [source, read, write]) {
    const result = await attempt([source, read, write].filter((flag) => flag !== missing), `--path-prefix=${out}`);
    assertFailure(result, 1, /no permission/);
    assert.ok(result.stderr.endsWith(`add ${missing}\n`), result.stderr);
  }
  assertFailure(await attempt([], "--path-prefix=~/x"), 1, /add --allow-env=(HOME|USERPROFILE)$/m);
  assert.deepEqual(tree(folder).filter((name) => name !== "out/"), []);
});
