import assert from "node:assert/strict";
import * as cli from "../support/cli.ts";
import { assertFailure, CLI, DENO, FALSA, run, testInFolder, UNIX_ONLY, words } from "../support/cli.ts";
import { commandWorks } from "../support/mount.ts";

testInFolder("a low limit on open files lowers the threads", async (folder) => {
  const limited = (files) => ["bash", "-c", `ulimit -n ${files}; exec "$@"`, "-"];
  // Slow enough for every thread to start.
  const line = words(FALSA, "groupby --rows 1e6 --compression gzip --parts 64 --threads 64 --quiet --json");
  const { stdout, stderr } = await cli.succeed([...limited(128), ...line], { cwd: folder });
  const { threads, rows } = JSON.parse(stdout);
  assert.match(stderr, new RegExp(`^warning: .* room for ${threads} of 64 threads.*ulimit -n`));
  assert.deepEqual([rows, threads > 4], [1e6, true]);
  assertFailure(await run([...limited(28), ...line], { cwd: folder }), 1, /ulimit -n/);
}, UNIX_ONLY);

const NEEDS_ONE_GB = "official J1_1e8_NA_0_0 --quiet";

testInFolder("Slurm's limit on memory counts", async (folder) => {
  for (const env of [{ SLURM_MEM_PER_NODE: "512" }, { SLURM_MEM_PER_CPU: "128", SLURM_CPUS_ON_NODE: "4" }]) {
    assertFailure(await run(words(FALSA, NEEDS_ONE_GB), { cwd: folder, env }), 1, /and 537 MB is available/);
  }
});

const IN_OWN_MOUNTS = ["unshare", "--map-root-user", "--mount", "bash", "-ec"];

testInFolder("with all permissions, so does that of a parent control group", async (folder) => {
  // In a private mount namespace, plain files stand in for the kernel's.
  const script = `mount -t tmpfs none /sys/fs/cgroup; mkdir -p /sys/fs/cgroup/job/step/task
    echo 500000000 > /sys/fs/cgroup/job/memory.max; echo max > /sys/fs/cgroup/job/step/task/memory.max
    echo 0::/job/step/task > groups; mount --bind groups /proc/$$/cgroup; exec "$@"`;
  const result = await run(words([...IN_OWN_MOUNTS, script, "-", DENO, "run", "-A", CLI], NEEDS_ONE_GB), {
    cwd: folder,
  });
  assertFailure(result, 1, /and 500 MB is available/);
}, { ignore: !await commandWorks([...IN_OWN_MOUNTS, "mount -t tmpfs none /sys/fs/cgroup"]) });
