// Completion in real shells, on a terminal.

import assert from "node:assert/strict";
import { join } from "node:path";
import * as cli from "../support/cli.ts";
import { DENO, FALSA, falsa, shellLine, succeed, testInFolder } from "../support/cli.ts";
import { commandWorks } from "../support/mount.ts";

const DENO_DIR = JSON.parse((await succeed([DENO, "info", "--json"])).stdout).denoDir;

/** What is typed before Tab, and the line after it. */
const LINES = {
  "gr": "groupby",
  "join --data-f": "join --data-format",
  "join --data-format par": "join --data-format PARQUET",
  "join --compression=ZS": "join --compression=zstd",
  "join --tables lhs,s": "join --tables lhs,small",
  "join --tables=big,lhs,m": "join --tables=big,lhs,medium",
  "groupby --path-prefix da": "groupby --path-prefix data/",
  "groupby --path-prefix=da": "groupby --path-prefix=data/",
  "groupby -o data/in": "groupby -o data/inner/",
  "official -q j1_1e9": "official -q J1_1e9_NA_0_0",
  "answers official G1_1e8_2": "answers official G1_1e8_2e0_0_0",
  "join --rows da": "join --rows da",
};

/** Each shell loads the script twice. Ctrl-T then saves the line, and clears it. */
const SHELLS = {
  bash: {
    command: ["bash", "--norc", "--noprofile"],
    setUp: `source ./script; source ./script; bind -x '"\\C-t": echo "$READLINE_LINE" >> lines; READLINE_LINE='`,
  },
  zsh: {
    command: ["zsh", "-f"],
    setUp: "autoload -U compinit; compinit -u -D; source ./script; source ./script; " +
      `save() { print -r -- $BUFFER >> lines; BUFFER= }; zle -N save; bindkey '^T' save`,
  },
  fish: {
    command: ["fish", "--no-config"],
    setUp: "source ./script; source ./script; set fish_autosuggestion_enabled 0; " +
      `bind \\t complete; bind \\ct 'commandline >> lines; commandline ""'`,
  },
};

for (const [shell, { command, setUp }] of Object.entries(SHELLS)) {
  testInFolder(`Tab completes in ${shell}`, async (folder) => {
    const at = (name) => join(folder, name);
    for (const name of ["bin", "data/inner"]) Deno.mkdirSync(at(name), { recursive: true });
    for (const name of ["date.txt", "lines"]) Deno.writeTextFileSync(at(name), "");
    Deno.writeTextFileSync(at("bin/falsa"), `#!/bin/sh\nexec ${shellLine(FALSA)} "$@"\n`, { mode: 0o755 });
    Deno.writeTextFileSync(at("script"), (await falsa("completions", shell)).stdout);
    const env = { PATH: `${at("bin")}:${Deno.env.get("PATH")}`, HOME: folder, TERM: "xterm", DENO_DIR };
    const terminal = cli.start(cli.onTerminal(command), { cwd: folder, env, stdin: "piped" });
    let hasEnded = false;
    const ended = cli.finish(terminal).finally(() => hasEnded = true);
    const keyboard = terminal.stdin.getWriter();
    const type = (keys) => keyboard.write(new TextEncoder().encode(keys));
    const saved = () => Deno.readTextFileSync(at("lines")).split("\n").slice(0, -1);
    try {
      await type(`${setUp}; touch ready\n`);
      await cli.until(() => Deno.statSync(at("ready")));
      for (const [index, typed] of Object.keys(LINES).entries()) {
        await type(`falsa ${typed}\t\x14`);
        await cli.until(() => saved().length > index);
      }
      // A shell that loses its terminal outlives it, and saves its history while the folder is being removed.
      await type("exit\n");
      await cli.until(() => hasEnded);
    } finally {
      if (!hasEnded) terminal.kill("SIGKILL");
      await keyboard.close();
    }
    assert.doesNotMatch((await ended).stdout, /readonly|not found|rror/);
    assert.deepEqual(saved().map((line) => line.trimEnd()), Object.values(LINES).map((line) => `falsa ${line}`));
  }, { ignore: !await commandWorks([shell, "--version"]) });
}
