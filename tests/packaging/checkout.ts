import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT, succeed } from "../support/cli.ts";

/** Makes `folder` what a fresh clone would be if the checkout's changes were committed. */
export async function copyCheckout(folder) {
  const listing = "git ls-files -z --cached --others --exclude-standard -- :!tests :!.venv".split(" ");
  const deleted = (await succeed(["git", "ls-files", "-z", "--deleted"], { cwd: ROOT })).stdout.split("\0");
  for (const file of (await succeed(listing, { cwd: ROOT })).stdout.split("\0")) {
    if (!deleted.includes(file)) cpSync(join(ROOT, file), join(folder, file));
  }
  return folder;
}

/** The text of docs/install.md that `pattern` matches, or its first group. */
export function documented(pattern) {
  const [whole, group] = pattern.exec(Deno.readTextFileSync(join(ROOT, "docs/install.md")));
  return group ?? whole;
}
