// Most of the tables whose distributions tests/slow/groupby_test.ts and join_test.ts examine, as CSV. Values never
// change, so if one of these fails, mend the code, never the hash.

import assert from "node:assert/strict";
import { join } from "node:path";
import { FALSA, ROOT, sha256OfStream, start, words } from "../support/cli.ts";

for (const entry of Deno.readTextFileSync(join(ROOT, "tests/distributions.sha256")).trim().split("\n")) {
  const [hash, line] = entry.split("  ");
  Deno.test(`pinned: ${line}`, async () => {
    const child = start(words(FALSA, line, "--stdout --quiet"), { stderr: "inherit" });
    assert.deepEqual([await sha256OfStream(child.stdout), (await child.status).code], [hash, 0]);
  });
}
