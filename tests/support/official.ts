import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { outputsOf, ROOT, sha256OfFile, writeTo } from "./cli.ts";

/** The hashes of files that R 4.2.2 with data.table 1.14.8 wrote, by name. */
export const R_HASHES = new Map(
  Deno.readTextFileSync(join(ROOT, "tests/official.sha256")).trim().split("\n")
    .map((line) => line.split(/\s+/).reverse()),
);

export const CASES = [...R_HASHES.keys()].filter((name) => /^G1|_NA_/.test(name));

export function isQuick(name) {
  return Number(name.split("_")[1]) < 1e7;
}

export async function assertOfficial(folder, name, flags = "") {
  // A process of its own gives back the memory of a large case.
  const outputs = await (isQuick(name) ? writeTo : outputsOf)(folder, "official", name, flags);
  assert.equal(outputs.length, name.startsWith("G") ? 1 : 4);
  for (const { path } of outputs) assert.equal(await sha256OfFile(path), R_HASHES.get(basename(path)), path);
  return outputs;
}

/** The published sums of doubles are rounded. */
export function assertAnswer(actual, published) {
  published.forEach((expected, index) => {
    const tolerance = index === 0 ? 0 : expected * 1e-8;
    assert.ok(Math.abs(actual[index] - expected) <= tolerance, `${actual} is not ${published}`);
  });
}
