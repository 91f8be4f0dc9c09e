import { answers, official } from "../../mod.ts";
import { assertPublished, QUICK_CASES } from "../support/published_answers.ts";

for (const name of QUICK_CASES) {
  Deno.test(`published answers: ${name}`, async () => assertPublished(name, await answers(official(name))));
}
