import assert from "node:assert/strict";
import { join } from "node:path";
import { DENO, FALSA, falsa, succeed, testInFolder, tree, UNIX_ONLY } from "../support/cli.ts";

const DENO_DIR = JSON.parse((await succeed([DENO, "info", "--json"])).stdout).denoDir;

Deno.test("flags are offered under one name, in the form that installed scripts read", async () => {
  const offered = (await falsa("complete -- join -")).stdout.split("\n").map((line) => line.split("\t")[0]);
  assert.deepEqual(["-o", "--path-prefix", "--output-dir"].map((flag) => offered.includes(flag)), [true, true, false]);
  assert.equal((await falsa("complete -- join --data-format=P")).stdout, "PARQUET\t\n:4\n");
});

testInFolder("installing honours the XDG folders", async (folder) => {
  const xdg = { XDG_DATA_HOME: join(folder, "data"), XDG_CONFIG_HOME: join(folder, "config") };
  for (const shell of ["bash", "zsh", "fish"]) {
    const { stdout: script } = await falsa("completions", shell);
    const env = { SHELL: `/bin/${shell}`, HOME: join(folder, "home"), DENO_DIR };
    assert.equal((await succeed([...FALSA, "--show-completion"], { env })).stdout, script);
    for (const folders of [xdg, { XDG_DATA_HOME: "", XDG_CONFIG_HOME: "relative" }]) {
      const { stdout } = await succeed([...FALSA, "--install-completion"], { env: { ...env, ...folders } });
      assert.equal(Deno.readTextFileSync(/"(.*)"/.exec(stdout)[1]), script);
    }
  }
  assert.deepEqual(tree(folder).filter((name) => !name.endsWith("/")), [
    "config/fish/completions/falsa.fish",
    "data/bash-completion/completions/falsa",
    "home/.config/fish/completions/falsa.fish",
    "home/.local/share/bash-completion/completions/falsa",
    "home/.zfunc/_falsa",
  ]);
}, UNIX_ONLY);
