import assert from "node:assert/strict";
import { DENO, ROOT, run, succeed } from "../support/cli.ts";

const ENCODE_ALL = [DENO, "run", "-A", `${ROOT}tests/support/encode_all.ts`];
const { stdout: plain } = await succeed([...ENCODE_ALL, "plain"]);

Deno.test("the kernels give the same bytes beyond 2 GiB of their memory", async () => {
  assert.equal((await succeed([...ENCODE_ALL, "high"])).stdout, plain);
});

Deno.test("no kernel writes before its buffer, or past the slack after it", async () => {
  assert.equal((await succeed([...ENCODE_ALL, "guarded"])).stdout, plain);
  assert.match((await run([...ENCODE_ALL, "guarded", "0"])).stderr, /a kernel wrote outside/);
});
