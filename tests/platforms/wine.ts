import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readFromNpm } from "../support/binary.ts";
import { run, start, succeed } from "../support/cli.ts";
import { requireDebianPackages } from "./support.ts";

export function windowsPath(path) {
  return `Z:${path.replaceAll("/", "\\")}`;
}

/** Installs a Windows program. V8 crashes in Wine 8's VirtualAlloc2, and does without it if it finds no such name. */
export function installForWine(path, bytes) {
  const program = Buffer.from(bytes);
  for (let at = program.indexOf("VirtualAlloc2"); at >= 0; at = program.indexOf("VirtualAlloc2", at)) {
    program.write("VirtualAllocX", at);
  }
  Deno.writeFileSync(path, program);
  return path;
}

/** Installs this version of Deno in `folder`, and returns its path. */
export async function installDeno(folder) {
  const program = await readFromNpm(`@deno/win32-x64@${Deno.version.deno}`, "deno.exe");
  return installForWine(join(folder, "deno.exe"), program);
}

function compileC(source, output, ...flags) {
  return succeed(["x86_64-w64-mingw32-gcc", fileURLToPath(new URL(source, import.meta.url)), "-o", output, ...flags]);
}

/** Sets up a Windows 10 in `folder`, for programs that lie there too. */
export async function startWine(folder) {
  await requireDebianPackages("wine wine64 gcc-mingw-w64-x86-64-win32");
  await compileC("bcryptprimitives.c", join(folder, "bcryptprimitives.dll"), "-shared", "-ladvapi32");
  await compileC("hold_open.c", join(folder, "hold_open.exe"));
  const env = {
    WINEPREFIX: join(folder, "wine"),
    WINEDEBUG: "-all",
    // Otherwise Wine offers to download .NET and a browser, and opens a debugger on a crash.
    WINEDLLOVERRIDES: "mscoree,mshtml,winedbg.exe=",
    DENO_DIR: windowsPath(join(folder, "cache")),
    DENO_NO_UPDATE_CHECK: "1",
    NO_COLOR: "1",
  };
  const wine = (command, options) => start(["/usr/lib/wine/wine64", ...command], { env, ...options });
  // Wine's services outlive the program that starts them, and would hold its pipes open.
  const unheard = { env, stdout: "null", stderr: "null" };
  Deno.mkdirSync(env.WINEPREFIX);
  await start(["wineserver", "--persistent"], unheard).status;
  await wine(["wineboot", "--init"], unheard).status;
  await wine(["winecfg", "-v", "win10"], unheard).status;

  return {
    start: wine,
    /** Resolves once another program has `path` open. Disposing of the result closes the file. */
    async holdOpen(path) {
      const holder = wine([join(folder, "hold_open.exe"), windowsPath(path)], { stdin: "piped", stderr: "null" });
      const reader = holder.stdout.getReader();
      if ((await reader.read()).done) throw new Error(`could not open ${path}`);
      return { [Symbol.asyncDispose]: () => Promise.all([holder.stdin.close(), reader.cancel(), holder.status]) };
    },
    async [Symbol.asyncDispose]() {
      // This ends only the server of this WINEPREFIX.
      await run(["wineserver", "--kill"], { env });
      await run(["wineserver", "--wait"], { env });
    },
  };
}
