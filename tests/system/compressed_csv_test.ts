import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { groupby, write } from "../../mod.ts";
import { assertRefused, falsa, ROOT, sha256, succeed, testInFolder, tree, writeTo } from "../support/cli.ts";
import { quote, rows } from "../support/duck.ts";
import { commandWorks } from "../support/mount.ts";

for (const [codec, extension] of [["gzip", ".csv.gz"], ["zstd", ".csv.zst"]]) {
  testInFolder(`${codec} gives back the plain CSV, whatever the threads`, async (folder) => {
    const line = "groupby --rows 15e4 --nas 5";
    const [{ path, bytes, estimatedBytes }] = await writeTo(folder, line, `--compression ${codec} --threads 3`);
    assert.deepEqual(tree(folder), [`G1_15e4_15e4_100_5${extension}`]);
    assert.equal(sha256((await succeed([codec, "-dc", path])).bytes), sha256((await falsa(line, "--stdout")).bytes));
    const streamed = await falsa(line, `--compression ${codec} --threads 1 --stdout`);
    assert.equal(sha256(streamed.bytes), sha256(Deno.readFileSync(path)));
    assert.ok(Math.abs(estimatedBytes / bytes - 1) < 0.1, `${estimatedBytes}, ${bytes}`);

    const resume = (flags) => [line, `--compression ${codec} --skip-existing`, flags, ["-o", folder]];
    assert.match((await falsa(...resume(""))).stderr, /Kept 1 finished file/);
    await assertRefused(resume("--seed 1"), 1, /other arguments/);
    // What is left is a valid file of fewer rows.
    Deno.truncateSync(path, Buffer.from(streamed.bytes).lastIndexOf(streamed.bytes.subarray(0, 4)));
    await succeed([codec, "-t", path]);
    await assertRefused(resume(""), 1, /is incomplete/);
  }, { ignore: !await commandWorks([codec, "--version"]) });

  testInFolder(`${codec} parts are resumed, empty ones too`, async (folder) => {
    const line = `join --rows 1e4 --parts 11 --tables small,big --compression ${codec}`;
    const [, { path }] = await writeTo(folder, line);
    Deno.removeSync(join(path, `part-00011-of-00011${extension}`));
    assert.deepEqual((await writeTo(folder, line, "--skip-existing")).map((output) => output.skippedFiles), [11, 10]);
  });
}

testInFolder("an official name may end in .csv.gz", async (folder) => {
  await writeTo(folder, "official G1_1e3_1e1_0_0.csv.gz");
  assert.deepEqual(tree(folder), ["G1_1e3_1e1_0_0.csv.gz"]);
});

for (const [codec, folderName, parts, most] of [["gzip", "gzip", "", 9], ["zstd", "zstd-parts", "--parts 2", 19]]) {
  testInFolder(`released ${codec} files are kept at any level`, async (folder) => {
    cpSync(join(ROOT, "tests/released", folderName), folder, { recursive: true });
    const line = `groupby --rows 30 --k 3 --nas 10 --compression ${codec} ${parts}`.trim();
    const [kept] = await writeTo(folder, line, `--compression-level ${most} --skip-existing`);
    assert.equal(kept.skippedFiles, kept.files);
  });
}

const LEVELS = [["CSV", "gzip", 2, 9], ["CSV", "zstd", 1, 19], ["PARQUET", "gzip", 6, 1], ["PARQUET", "zstd", 1, 19]];
for (const [dataFormat, compression, usual, other] of [...LEVELS, ["PARQUET", "brotli", 1, 9]]) {
  testInFolder(`a level changes the size of ${compression} ${dataFormat}, not its rows or identity`, async (folder) => {
    const writeAt = async (name, options) => {
      const pathPrefix = join(folder, name);
      return (await write(groupby({ rows: 3000 }), { pathPrefix, dataFormat, compression, ...options })).outputs[0];
    };
    const byDefault = await writeAt("default", {});
    const atUsual = await writeAt("usual", { compressionLevel: usual });
    const atOther = await writeAt("other", { compressionLevel: other });
    assert.deepEqual(Deno.readFileSync(byDefault.path), Deno.readFileSync(atUsual.path));
    assert.equal(Math.sign(atUsual.bytes - atOther.bytes), Math.sign(other - usual));
    assert.deepEqual(await rows(`FROM ${quote(atOther.path)}`), await rows(`FROM ${quote(atUsual.path)}`));
    assert.equal((await writeAt("other", { skipExisting: true })).skippedFiles, 1);
  });
}
