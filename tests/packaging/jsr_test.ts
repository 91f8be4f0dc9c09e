import assert from "node:assert/strict";
import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { fetchOldestDeno, HAS_PINNED_BASE } from "../support/binary.ts";
import { DENO, ROOT, succeed, testInFolder, UNIX_ONLY, words } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";
import { copyCheckout, documented } from "./checkout.ts";
import { assertComplete } from "./command_checks.ts";
import { assertWholeLibrary, copyConsumer } from "./library_checks.ts";
import { serveRegistry } from "./registry.ts";

/** Enough for the output folder, and for no source. */
const NARROW = "--no-prompt --allow-read=out --allow-write=out";

function makeFolder(...path) {
  Deno.mkdirSync(join(...path));
  return join(...path);
}

function makeProject(folder, configuration = "{}") {
  const project = makeFolder(folder, "project");
  Deno.writeTextFileSync(join(project, "deno.json"), configuration);
  copyConsumer(project);
  return project;
}

testInFolder("the JSR package", async (folder, t) => {
  const registry = serveRegistry(makeFolder(folder, "registry"));
  const project = makeProject(folder);
  const env = { JSR_URL: registry.url, DENO_DIR: join(folder, "cache"), NO_COLOR: "1" };
  const deno = (...parts) => succeed(words([DENO], ...parts), { cwd: project, env });

  await t.step("is published without a warning, and holds only the product", async () => {
    const publish = words([DENO], "publish --allow-dirty --no-provenance --token=test");
    const { stderr } = await succeed(publish, { cwd: ROOT, env: { JSR_URL: registry.url, NO_COLOR: "1" } });
    assert.doesNotMatch(stderr, /warning/i);
    assert.ok(registry.files().includes("src/kernels/kernels.wasm"));
    assert.deepEqual(registry.files().filter((path) => /^(tests|scripts|python|dist)\//.test(path)), []);
  });

  // Nothing runs before the registry is gone, so a module that the install missed cannot be fetched late.
  await t.step("is installed in a project, and as a command", async () => {
    await deno(`add jsr:${config.name}`);
    await deno("install --entrypoint consumer.ts");
    await deno(documented(/^deno (install --global .*)/m).replace("--global", "--global --root=."));
  });
  await registry.close();

  for (const flag of ["--cached-only", "--frozen"]) {
    const command = words([DENO], "run", flag, NARROW, "consumer.ts");
    await t.step(`has the library, with ${flag}`, () => assertWholeLibrary(command, project, { env }));
  }
  await t.step("has all of the command, with --cached-only", () => {
    return assertComplete(words([DENO], "run --cached-only", NARROW, `jsr:${config.name}`), { env });
  });
  await t.step("has the installed command", () => assertWorkingInstall([join(project, "bin/falsa")], folder, { env }));
  await t.step({
    name: "has the library in its user's own binary",
    ignore: !HAS_PINNED_BASE,
    async fn() {
      const oldest = await fetchOldestDeno(folder);
      const compile = words([oldest.deno], "compile --cached-only --no-check", NARROW, "--output=consumer consumer.ts");
      await succeed(compile, { cwd: project, env: { ...env, ...oldest.env } });
      Deno.removeSync(env.DENO_DIR, { recursive: true });
      await assertWholeLibrary([join(project, "consumer")], project, { clearEnv: true });
    },
  });
}, UNIX_ONLY);

testInFolder("a Deno project imports the library from a clone, as the manual says", async (folder) => {
  await copyCheckout(join(folder, "falsa"));
  const project = makeProject(folder, documented(/^```json\n([^]*?)^```/m));
  await assertWholeLibrary(words([DENO], "run --allow-read --allow-write consumer.ts"), project);
});
