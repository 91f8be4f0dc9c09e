import assert from "node:assert/strict";
import { join } from "node:path";
import { DENO, finish, ROOT, succeed, testInFolder, words } from "../support/cli.ts";
import { NOT_UNDER_WINE } from "./not_under_wine.ts";
import { installDeno, startWine } from "./wine.ts";

/** The tests of a JUnit report that failed or were skipped. */
function notPassed(report) {
  const tests = [...report.matchAll(/<testcase name="([^"]*)"[^>]*>([^]*?)<\/testcase>/g)];
  return tests.map(([, name, result]) => ({ name, result })).filter(({ result }) => result.trim() !== "");
}

testInFolder("deno task test, under Wine", async (folder) => {
  await using wine = await startWine(folder);
  const env = { DENO_DIR: join(folder, "cache") };
  for (const what of ["", "--lock=scripts/dev.lock --entrypoint tests/support/packages.ts"]) {
    await succeed(words([DENO], "install --frozen --os=win32 --arch=x64", what), { cwd: ROOT, env });
  }
  const suite = [await installDeno(folder), "task", "test", "--reporter=junit"];
  const { stdout, stderr } = await finish(wine.start(suite, { cwd: ROOT }));

  const others = notPassed(stdout);
  assert.deepEqual(others.filter(({ name }) => !NOT_UNDER_WINE.some(([pattern]) => pattern.test(name))), []);
  const needless = NOT_UNDER_WINE.filter(([pattern]) => !others.some(({ name }) => pattern.test(name)));
  assert.deepEqual(needless, [], "these work now");
  // Only the totals count a file that could not be loaded.
  const [totals, failed] = /^\d+ passed, (\d+) failed.*/m.exec(stdout) ?? assert.fail(stderr);
  assert.equal(Number(failed), others.filter(({ result }) => !result.includes("<skipped")).length, stderr);
  console.log(totals);
});
