import assert from "node:assert/strict";
import * as cli from "../support/cli.ts";
import { assertFailure, CLI, DENO, FALSA, run, testInFolder, UNIX_ONLY, words } from "../support/cli.ts";
import { commandWorks, IN_OWN_MOUNTS } from "../support/mount.ts";

const limited = (files) => ["bash", "-c", `ulimit -n ${files}; exec "$@"`, "-"];

testInFolder("a low limit on open files lowers the threads", async (folder) => {
  // Slow enough for every thread to start.
  const line = words(FALSA, "groupby --rows 1e6 --compression gzip --parts 64 --threads 64 --quiet --json");
  const { stdout, stderr } = await cli.succeed([...limited(128), ...line], { cwd: folder });
  const { threads, rows } = JSON.parse(stdout);
  assert.match(stderr, new RegExp(`^warning: .* room for ${threads} of 64 threads.*ulimit -n`));
  assert.deepEqual([rows, threads > 4], [1e6, true]);
  assertFailure(await run([...limited(28), ...line], { cwd: folder }), 1, /ulimit -n/);
}, UNIX_ONLY);

Deno.test("it does so for the answers too", UNIX_ONLY, async () => {
  const line = "answers groupby --rows 3e6 --query q1,q3 --threads 6 --quiet";
  const { stdout, stderr } = await cli.succeed(words(limited(48), FALSA, line));
  assert.match(stderr, /^warning: .* room for \d of 6 threads.*ulimit -n`\n$/);
  assert.equal(stdout, (await cli.falsa(line)).stdout);
  assertFailure(await run(words(limited(28), FALSA, line)), 1, /ulimit -n/);
});

Deno.test("answers that take many passes name a limit that fits, and its passes", async () => {
  const env = { SLURM_MEM_PER_NODE: "4096" };
  const child = cli.start(words(FALSA, "answers groupby --rows 1e10 --threads 2"), { env, stdout: "null" });
  const reader = child.stderr.getReader();
  const line = new TextDecoder().decode((await reader.read()).value);
  child.kill();
  await Promise.all([reader.cancel(), child.status]);
  const [, planned, fewer] = /about (\d+) passes.* --memory-limit 3GB fits this machine, and takes (\d+) /.exec(line);
  assert.ok(fewer < planned / 2);
  const refused = await run(words(FALSA, "answers groupby --rows 3e11 --threads 2"), { env });
  assertFailure(refused, 2, /the limit is 1,000.* --memory-limit 3GB fits this machine, and takes \d+ passes/);
});

testInFolder("a reader that leaves a socket with bytes unread ends the run quietly", async (folder) => {
  // Closing a socket that holds unread bytes resets it. The writer is blocked by then.
  const script = `import socket, subprocess, sys, time
server = socket.create_server(("127.0.0.1", 0))
writer = socket.create_connection(server.getsockname())
reader, _ = server.accept()
child = subprocess.Popen(sys.argv[1:], stdout=writer)
reader.recv(100000, socket.MSG_WAITALL); time.sleep(0.3); reader.close()
print(child.wait())`;
  const result = await run(words(["python3", "-c", script], FALSA, "groupby --rows 1e10 --stdout -q"), { cwd: folder });
  assert.deepEqual([result.stdout, result.stderr], ["141\n", ""]);
}, { ignore: Deno.build.os === "windows" || !await commandWorks(["python3", "--version"]) });

const NEEDS_ONE_GB = "official J1_1e8_NA_0_0 --quiet";

testInFolder("Slurm's limit on memory counts", async (folder) => {
  for (const env of [{ SLURM_MEM_PER_NODE: "512" }, { SLURM_MEM_PER_CPU: "128", SLURM_CPUS_ON_NODE: "4" }]) {
    assertFailure(await run(words(FALSA, NEEDS_ONE_GB), { cwd: folder, env }), 1, /and 537 MB is available/);
  }
});

testInFolder("with all permissions, so does that of a parent control group", async (folder) => {
  // In a private mount namespace, plain files stand in for the kernel's.
  const script = `mount -t tmpfs none /sys/fs/cgroup; mkdir -p /sys/fs/cgroup/job/step/task
    echo 500000000 > /sys/fs/cgroup/job/memory.max; echo max > /sys/fs/cgroup/job/step/task/memory.max
    echo 0::/job/step/task > groups; mount --bind groups /proc/$$/cgroup; exec "$@"`;
  const result = await run(words([...IN_OWN_MOUNTS, `set -e; ${script}`, "-", DENO, "run", "-A", CLI], NEEDS_ONE_GB), {
    cwd: folder,
  });
  assertFailure(result, 1, /and 500 MB is available/);
}, { ignore: !await commandWorks([...IN_OWN_MOUNTS, "mount -t tmpfs none /sys/fs/cgroup"]) });
