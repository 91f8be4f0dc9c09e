// `falsa answers` on the published cases at 1e8 and 1e9. Each prints its time and peak memory, from GNU time.

import { FALSA, succeed, words } from "../support/cli.ts";
import { assertPublished, publishedAt } from "../support/published_answers.ts";

for (const name of [...publishedAt("1e8"), ...publishedAt("1e9")]) {
  Deno.test(`falsa answers: ${name}`, async () => {
    const timed = ["/usr/bin/time", "-f", "%e s, %M KiB"];
    const { stdout, stderr } = await succeed(words(timed, FALSA, "answers official --json", name));
    const messages = stderr.trim().split("\n");
    console.log(`${name}: ${messages.at(-1)}. ${messages[0]}`);
    assertPublished(name, JSON.parse(stdout).answers);
  });
}
