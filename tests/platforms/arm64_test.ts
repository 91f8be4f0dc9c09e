import { join } from "node:path";
import { readFromNpm } from "../support/binary.ts";
import { run, testInFolder, words } from "../support/cli.ts";
import * as support from "./support.ts";

const QEMU = "qemu-aarch64 -L /usr/aarch64-linux-gnu";

testInFolder("Linux on arm64, under qemu", async (folder, t) => {
  await support.requireDebianPackages("qemu-user libc6-arm64-cross libgcc-s1-arm64-cross");
  const env = { DENO_DIR: join(folder, "cache"), DENO_NO_UPDATE_CHECK: "1" };
  const falsaOf = (command) => (line, cwd) => run(words(QEMU, command, line), { cwd, env });
  const deno = join(folder, "deno-arm64");
  Deno.writeFileSync(deno, await readFromNpm(`@deno/linux-arm64-glibc@${Deno.version.deno}`, "deno"), { mode: 0o755 });
  const falsa = falsaOf([deno, ...await support.prepareClone(folder), join(folder, "source/cli.ts")]);

  await t.step("golden values", () => support.assertGoldenValues(falsa, "join --rows 2e5 --nas 5 --seed 1"));
  await t.step("an official file", () => support.assertOfficialValues(falsa));
  await t.step("the bytes of x64: PARQUET", () => support.assertSameBytesAsHere(falsa, "PARQUET"));
  await t.step("the answers of x64", () => support.assertSameAnswersAsHere(falsa));

  await t.step("the binary", async () => {
    const binary = falsaOf([await support.crossCompile(folder, "linux-arm64")]);
    for (const name of ["source", "cache"]) Deno.removeSync(join(folder, name), { recursive: true });
    await support.assertGoldenValues(binary, "groupby --rows 1e13 --k 2 --nas 5 --parts 1e7 --part 1e7");
  });
});
