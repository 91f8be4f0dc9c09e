import assert from "node:assert/strict";
import * as cli from "../support/cli.ts";
import {
  FALSA,
  LINUX_ONLY,
  peakMemory,
  peakMemoryOf,
  run,
  sleep,
  start,
  UNIX_ONLY,
  withoutProgress,
  words,
} from "../support/cli.ts";
import { FORMATS } from "../support/golden.ts";

const STREAMS = ["--data-format CSV", "--data-format ARROW", ...FORMATS.slice(0, 2)];

Deno.test("a reader that leaves ends the run quietly", UNIX_ONLY, async () => {
  for (const format of STREAMS) {
    const script = '"$@" | head -c 100000 | wc -c; echo "${PIPESTATUS[0]}"';
    const { stdout, stderr } = await run(
      words(["bash", "-c", script, "-"], FALSA, "groupby --rows 1e10 --stdout", format),
    );
    assert.deepEqual([stdout.trim().split(/\s+/), withoutProgress(stderr)], [["100000", "141"], ""], format);
  }
});

Deno.test("a slow reader does not make memory grow, or block a signal", LINUX_ONLY, async () => {
  for (const format of STREAMS) {
    const child = start(words(FALSA, "groupby --rows 1e10 --stdout --threads 2 --quiet", format));
    const reader = child.stdout.getReader();
    for (let bytes = 0; bytes < 15e6;) bytes += (await reader.read()).value.length;
    await sleep(700);
    const before = peakMemory(child.pid);
    for (let reads = 0; reads < 20; reads++) await Promise.all([reader.read(), sleep(100)]);
    // Unchecked, two threads would have piled up hundreds of megabytes by now.
    assert.ok(peakMemory(child.pid) - before < 30e6, format);
    child.kill("SIGTERM");
    assert.equal((await child.status).code, 143);
    await Promise.all([reader.cancel(), child.stderr.cancel()]);
  }
});

Deno.test("a full pipe that does not block is a failure, not repeated bytes", UNIX_ONLY, async () => {
  const line = words(FALSA, "groupby --rows 2e5 --stdout");
  const unblock = "use Fcntl; fcntl(STDOUT, F_SETFL, O_NONBLOCK) or die; exec @ARGV";
  const slow = await run(["bash", "-o", "pipefail", "-c", 'perl -e "$0" "$@" | (sleep 2; cat)', unblock, ...line]);
  cli.assertFailure(slow, 1, /set not to block/);
  assert.ok((await run(line)).stdout.startsWith(slow.stdout));
});

Deno.test("a full device behind standard output is a failure", LINUX_ONLY, async () => {
  const result = await run(words(["sh", "-c", '"$@" > /dev/full', "-"], FALSA, "groupby --rows 1e5 --stdout"));
  cli.assertFailure(result, 1, /No space left/);
});

Deno.test("memory does not depend on the size of the table", LINUX_ONLY, async () => {
  for (const table of ["groupby", "join --tables lhs"]) {
    const line = `${table} --nas 5 --stdout --threads 2`;
    const small = await peakMemoryOf(line, "--rows 5e6");
    const huge = await peakMemoryOf(line, "--rows 1e12 --parts 50000 --part 49999");
    assert.ok(huge < small + 25e6 && huge < 250e6, `${table}: ${small}, ${huge}`);
  }
});
