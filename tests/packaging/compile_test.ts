import assert from "node:assert/strict";
import { join } from "node:path";
import { archiveName, binaryName } from "../../scripts/compile.ts";
import { HOST_TARGET } from "../support/binary.ts";
import { DENO, ROOT, succeed, testInFolder, tree } from "../support/cli.ts";

// With the full Deno as its base the result only opens a REPL, but it embeds the same files as a real binary.
testInFolder("the current Deno embeds the workers and the wasm, and no test-only package", async (folder) => {
  const options = { cwd: ROOT, env: { DENORT_BIN: DENO, NO_COLOR: "1" } };
  const { stdout, stderr } = await succeed([DENO, "task", "compile", "--out", folder, HOST_TARGET], options);
  const listing = stdout + stderr;
  for (const name of ["parquet-wasm", "apache-arrow", "hyparquet-writer"]) {
    assert.ok(listing.includes(name), name);
  }
  assert.doesNotMatch(listing, /duckdb|fast-check|assemblyscript|@deno\//);

  const name = binaryName(HOST_TARGET);
  const binary = Buffer.from(Deno.readFileSync(join(folder, name)));
  for (
    const file of [
      "src/kernels/kernels.wasm",
      "src/write/worker.ts",
      "src/answers/worker.ts",
      "src/formats/parquet/wasm_writer.ts",
    ]
  ) {
    assert.ok(binary.includes(Deno.readFileSync(join(ROOT, file))), file);
  }
  assert.ok(binary.includes("parquet_wasm_bg.wasm"));
  assert.deepEqual(tree(folder), ["SHA256SUMS", name, archiveName(HOST_TARGET)].sort());
});
