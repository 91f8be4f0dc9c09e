import assert from "node:assert/strict";
import { official, write } from "../../mod.ts";
import { FALSA, LINUX_ONLY, onTerminal, run, testInFolder, words } from "../support/cli.ts";

testInFolder("a shuffle's progress rises while it runs", async (pathPrefix) => {
  const stopper = new AbortController();
  const shares = [];
  function onProgress({ phase, phaseShare }) {
    assert.equal(phase, "drawing");
    if (phaseShare !== (shares.at(-1) ?? 0)) shares.push(phaseShare);
    if (shares.length === 4) stopper.abort(new Error("seen enough"));
  }
  const [lhs] = official("J1_5e7_NA_0_0");
  await assert.rejects(write(lhs, { pathPrefix, onProgress, signal: stopper.signal }), /seen enough/);
  assert.deepEqual(shares, shares.toSorted((a, b) => a - b));
  assert.ok(shares[0] > 0 && shares[3] < 1);
});

testInFolder("the bar moves and has a time left in every phase", async (cwd) => {
  const line = words(FALSA, "official G1_15e6_1e2_5_1 --threads 1 --format parquet");
  const { stdout } = await run(onTerminal(line), { cwd, env: { NO_COLOR: "1" } });
  for (const phase of ["drawing groupby", "sorting groupby", "[\\d,]+ rows .*/s"]) {
    assert.match(stdout, new RegExp(`█+░+ +[1-9]\\d%  ${phase}  [\\d.]+ s left`));
  }
}, LINUX_ONLY);
