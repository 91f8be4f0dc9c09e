// Builds the library of the npm package, as JavaScript with type declarations, in dist/lib.
//
// It needs nothing but Node and npm, so it runs in a fresh clone and in a package that was installed from git.

// @ts-check

import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const OUTPUT = "dist/lib";
/** Not a development dependency, as Deno would download that in every clone. */
const COMPILER = "typescript@5.9.3";

function transpile() {
  // The flags of the npm command that runs this script would otherwise apply to npx too.
  const npx = `npx --yes --no-global --no-dry-run --package=${COMPILER} --`;
  const command = `${npx} tsc --project scripts/npm/library.tsconfig.json`;
  // Standard output is for the tarball's name. On Windows only a shell can start npx.
  const { status } = spawnSync(command, { cwd: ROOT, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) throw new Error(`${COMPILER} failed with status ${status}`);
}

/**
 * @param {Buffer<ArrayBuffer>} wasm
 * @returns {string} A module with the same exports, which reads no file and so needs no permission.
 */
function wrapWasm(wasm) {
  const names = WebAssembly.Module.exports(new WebAssembly.Module(wasm)).map(({ name }) => name);
  return `const bytes = Uint8Array.from(atob("${wasm.toString("base64")}"), (char) => char.charCodeAt(0));
export const { ${names.join(", ")} } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
`;
}

/** Neither Node 20 nor Bun can import a .wasm as a module. */
function replaceKernelsImport() {
  const folder = path.join(ROOT, OUTPUT, "src/kernels");
  const wasm = fs.readFileSync(path.join(ROOT, "src/kernels/kernels.wasm"));
  fs.writeFileSync(path.join(folder, "kernels.js"), wrapWasm(wasm));
  const importer = path.join(folder, "mod.js");
  fs.writeFileSync(importer, fs.readFileSync(importer, "utf8").replaceAll('"./kernels.wasm"', '"./kernels.js"'));
}

fs.rmSync(path.join(ROOT, OUTPUT), { recursive: true, force: true });
transpile();
replaceKernelsImport();
