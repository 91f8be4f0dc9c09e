import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { assertFailure, finish, ROOT, run, start, succeed, testInFolder, tree, until } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";

/** Only Node and the install are on the PATH, and the caches are new. */
async function environmentFor(folder, programs) {
  const tools = join(folder, "tools");
  Deno.mkdirSync(tools);
  Deno.symlinkSync((await succeed(["node", "-p", "process.execPath"])).stdout.trim(), join(tools, "node"));
  return { clearEnv: true, env: { PATH: `${programs}:${tools}`, HOME: join(folder, "home"), NO_COLOR: "1" } };
}

async function assertGlobalInstall(folder, source) {
  await succeed(["npm", "install", "-g", "--prefix", join(folder, "prefix"), source], { cwd: folder });
  const options = await environmentFor(folder, join(folder, "prefix/bin"));
  await assertWorkingInstall(["falsa"], folder, options);
  const downloads = tree(join(folder, "home/.cache/deno")).filter((name) => name.endsWith("package.json"));
  assert.deepEqual(downloads, [], "npm has installed all that falsa needs");
  return options;
}

async function pack(folder) {
  const { stdout } = await succeed(["npm", "pack", "--silent", "--pack-destination", folder], { cwd: ROOT });
  return join(folder, stdout.trim());
}

testInFolder("npm install -g of the tarball; the launcher passes on statuses and signals", async (folder) => {
  const options = await assertGlobalInstall(folder, await pack(folder));
  assertFailure(await run(["falsa", "groupby", "--nas", "101"], options), 2, /--nas 101/);

  const out = join(folder, "stopped");
  const child = start(["falsa", "groupby", "--rows=1e10", "--force", "--quiet", "--path-prefix", out], options);
  await until(() => tree(out).some((name) => name.endsWith("1.tmp")));
  child.kill("SIGTERM");
  assertFailure(await finish(child), 143, /SIGTERM/);
  assert.deepEqual(tree(out), []);
});

testInFolder("npm install -g of the git repository", async (folder) => {
  await assertGlobalInstall(folder, `git+${pathToFileURL(ROOT)}`);
});

testInFolder("npm install into a project", async (folder) => {
  Deno.writeTextFileSync(join(folder, "package.json"), "{}");
  await succeed(["npm", "install", await pack(folder)], { cwd: folder });
  await assertWorkingInstall(["falsa"], folder, await environmentFor(folder, join(folder, "node_modules/.bin")));
});
