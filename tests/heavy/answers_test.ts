import assert from "node:assert/strict";
import { answers, official } from "../../mod.ts";
import { falsa, LINUX_ONLY, peakMemoryOf } from "../support/cli.ts";
import { assertPublished, publishedAt } from "../support/published_answers.ts";

for (const name of publishedAt("1e7")) {
  Deno.test(`published answers: ${name}`, async () => assertPublished(name, await answers(official(name))));
}

Deno.test("memory stays within the limit plus 300 MB", LINUX_ONLY, async () => {
  const cases = [
    "groupby --rows 6e6 --k 1 --query q3,q8",
    "groupby --rows 3e6 --k 3e6 --nas 50 --query q6,q10",
    "join --rows 1e8 --query q1",
  ];
  for (const line of cases) {
    const peak = await peakMemoryOf("answers", line, "--memory-limit 1MB --threads 64");
    assert.ok(peak < 301e6, `${line}: ${peak}`);
  }
});

Deno.test("a suite of datasets shares one run", async () => {
  const names = ["G1_1e6_1e2_5_0", "G1_1e6_2e0_0_0", "G1_1e5_1e5_0_0"];
  const together = JSON.parse((await falsa("answers official --json", names)).stdout).answers;
  for (const dataset of names) {
    const alone = (await answers(official(dataset))).map((answer) => ({ dataset, ...answer }));
    assert.deepEqual(together.filter((answer) => answer.dataset === dataset), alone);
  }
});
