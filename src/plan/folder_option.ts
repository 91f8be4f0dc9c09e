import { resolve } from "node:path";
import { wrongValue } from "../base/checks.ts";
import type { Host } from "./host.ts";

/** The absolute output folder. The text is a path, never a URL or a pattern: `%` and `*` stand for themselves. */
export function resolveFolder(text: unknown, host: Host, option = "pathPrefix"): string {
  const refuse = (expected: string): Error => wrongValue(option, text, expected);
  if (typeof text !== "string" || text === "" || text.includes("\0")) throw refuse("the path of a folder");
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(text)) {
    const forData = "; for an object store, pipe --stdout to its client or use Python's falsa_ts.write";
    throw refuse(`a local folder${option === "pathPrefix" ? forData : ""}`);
  }
  if (!text.startsWith("~")) return resolve(text);
  if (!(host.isWindows ? /^~([\\/]|$)/ : /^~(\/|$)/).test(text)) {
    throw refuse("~/ for your home folder, a full path for someone else's, or ./~ for a name that starts with ~");
  }
  const home = host.homeFolder();
  if (home === undefined) throw refuse("a path without ~, as no home folder is set");
  return resolve(home, `.${text.slice(1)}`);
}
