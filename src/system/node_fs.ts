/** For what Deno's own API lacks. An import would load its streams and promises too, which takes 10 ms. */
export function nodeFs(): typeof import("node:fs") {
  return globalThis.process.getBuiltinModule("node:fs");
}
