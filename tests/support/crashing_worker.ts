// falsa's worker, with a fault that strikes in the middle of a file.

import "../../src/write/worker.ts";

const { seekSync } = Deno.FsFile.prototype;
Deno.FsFile.prototype.seekSync = function (offset, whence) {
  if (offset < 20e6) return seekSync.call(this, offset, whence);
  if (import.meta.url.endsWith("?trap")) throw new WebAssembly.RuntimeError("memory access out of bounds");
  reportError(new Error("uncaught in a worker"));
  return seekSync.call(this, offset, whence);
};
