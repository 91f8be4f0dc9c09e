// Builds a real binary, installs it from its archive, and runs it. FALSA_RELEASE names a finished build to test instead.

import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { archiveName, binaryName, commandName } from "../../scripts/compile.ts";
import { PERMISSIONS } from "../../scripts/project.ts";
import { fetchOldestDeno, HAS_PINNED_BASE, HOST_TARGET, OLDEST_DENO } from "../support/binary.ts";
import * as cli from "../support/cli.ts";
import { assertFailure, DENO, LINUX_ONLY, run, succeed, testInFolder, tree, UNIX_ONLY, words } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";
import { copyCheckout, documented } from "./checkout.ts";
import * as checks from "./command_checks.ts";

const FINISHED_BUILD = Deno.env.get("FALSA_RELEASE");

/** Compiles a copy of the checkout into `release`. The copy, the compiler and its cache are gone afterwards. */
async function build(release, t) {
  using workshop = cli.tempFolder();
  const cwd = await copyCheckout(join(workshop.path, "source"));
  const { deno, env } = HAS_PINNED_BASE ? await fetchOldestDeno(workshop.path) : { deno: DENO };
  const options = { cwd, env: { ...env, DENO_DIR: join(workshop.path, "cache") } };
  // The current Deno does the downloading, as the oldest does not trust a private registry's certificate by default.
  await succeed([DENO, "install", "--frozen"], options);
  await succeed([deno, "task", "compile", "--out", release, HOST_TARGET], options);
  assert.deepEqual(tree(release), ["SHA256SUMS", binaryName(HOST_TARGET), archiveName(HOST_TARGET)].sort());

  await t.step({
    name: `its compiler, Deno ${OLDEST_DENO}, also runs a clone`,
    ignore: !HAS_PINNED_BASE,
    fn: () => assertWorkingInstall([deno, "task", "--quiet", "falsa"], workshop.path, options),
  });
}

function unpack(release, folder) {
  const archive = Deno.readFileSync(join(release, archiveName(HOST_TARGET)));
  const checksums = Deno.readTextFileSync(join(release, "SHA256SUMS")).split("\n");
  assert.ok(checksums.includes(`${cli.sha256(archive)}  ${archiveName(HOST_TARGET)}`));
  Deno.writeFileSync(join(folder, "archive"), archive);
  return succeed(["tar", "-xzf", "archive"], { cwd: folder });
}

/** Runs the manual's download commands, with `release` served on loopback and `change` applied to its archive. */
async function download(release, folder, change = (bytes) => bytes) {
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const bytes = Deno.readFileSync(join(release, new URL(url).pathname));
    return new Response(url.endsWith(".tar.gz") ? change(bytes) : bytes);
  });
  const commands = documented(/^release=.*\n([^]*?)^```/m).replaceAll("linux-x64", HOST_TARGET);
  const env = { PATH: Deno.env.get("PATH"), release: `http://127.0.0.1:${server.addr.port}` };
  return await run(["sh", "-c", commands], { cwd: folder, clearEnv: true, env });
}

async function assertDownloads(release) {
  using folder = cli.tempFolder();
  await download(release, folder.path, (bytes) => Buffer.concat([bytes, Buffer.alloc(1)]));
  assert.ok(!tree(folder.path).includes("falsa"), "a changed archive is not unpacked");
  const { code, stdout, stderr } = await download(release, folder.path);
  assert.equal(code, 0, stderr);
  assert.match(stdout, /^falsa \d+\.\d+\.\d+$/m);
}

/** The runtime takes its permissions from a record in the binary. This gives them back as flags. */
function embeddedPermissions(binary) {
  const bytes = Buffer.from(Deno.readFileSync(binary));
  const start = bytes.lastIndexOf('"permissions":{"allow_');
  const record = JSON.parse(`{${bytes.toString("utf8", start, bytes.indexOf("}", start) + 1)}}`);
  // Deno adds its default hosts for imports, and a binary can import nothing that it does not hold.
  const { prompt, allow_import: _, ...permissions } = record.permissions;
  const flags = Object.entries(permissions).filter(([, scopes]) => scopes !== null)
    .map(([name, scopes]) => `--${name.replace("_", "-")}${scopes.length > 0 ? `=${scopes}` : ""}`);
  return prompt ? flags : [...flags, "--no-prompt"];
}

async function assertUsesPermissions(binary, folder) {
  const falsa = (line, env) => run(words([binary], line), { cwd: folder, clearEnv: true, env });
  assertFailure(await falsa("groupby --rows 1e13 --quiet --path-prefix out"), 1, /needs about .* free/);
  const hungry = "groupby --rows 1e11 --sort --memory-limit 100TB --stdout --quiet";
  assertFailure(await falsa(hungry), 1, /of memory and .* is available/);
  assert.match((await falsa("--show-completion", { SHELL: "/bin/zsh" })).stdout, /#compdef falsa/);
  await falsa("groupby --rows 1e3 --path-prefix ~/data", { HOME: folder });
  assert.deepEqual(tree(join(folder, "data")), ["G1_1e3_1e3_100_0.csv"]);
}

testInFolder("a real binary", async (folder, t) => {
  const release = FINISHED_BUILD ? resolve(FINISHED_BUILD) : join(folder, "release");
  if (!FINISHED_BUILD) await build(release, t);
  await unpack(release, folder);
  const binary = join(folder, commandName(HOST_TARGET));
  const home = join(folder, "home");
  Deno.mkdirSync(home);
  // Windows starts nothing without SystemRoot.
  const options = { clearEnv: true, env: { HOME: home, SystemRoot: Deno.env.get("SystemRoot") ?? "" } };
  const step = (name, fn, where) => t.step({ name, fn, ...where });

  await step("has all of the command, with no source, cache or PATH", async () => {
    await checks.assertComplete([binary], options);
    assert.deepEqual(tree(home), []);
  });
  await step("has exactly the stated permissions", () => {
    assert.deepEqual(embeddedPermissions(binary).sort(), [...PERMISSIONS, "--no-prompt"].sort());
  });
  await step("can use each of them", () => assertUsesPermissions(binary, folder), UNIX_ONLY);
  await step("gives the statuses of errors and signals", () => checks.assertStatuses([binary], options), UNIX_ONLY);
  await step("finishes under nohup", () => checks.assertSurvivesHangUp([binary], options), LINUX_ONLY);
  await step("cleans up after a hang-up", () => checks.assertHangUpOnTerminalCleansUp([binary], options), LINUX_ONLY);
  await step("is installed by the manual's commands", () => assertDownloads(release), UNIX_ONLY);
});
