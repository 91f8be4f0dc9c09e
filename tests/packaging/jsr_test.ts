import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { DENO, ROOT, succeed, testInFolder } from "../support/cli.ts";
import { assertWorkingInstall } from "../support/golden.ts";

const dryRun = await succeed([DENO, "publish", "--dry-run", "--allow-dirty"], { cwd: ROOT, env: { NO_COLOR: "1" } });
const PUBLISHED = [...dryRun.stderr.matchAll(/^ +(file:\S+) \(/gm)].map(([, url]) =>
  fileURLToPath(url).slice(ROOT.length)
);

Deno.test("the package passes deno publish and deno doc, and holds only the product", async () => {
  assert.doesNotMatch(dryRun.stderr, /warning/i);
  assert.ok(PUBLISHED.includes("src/kernels/kernels.wasm"));
  assert.deepEqual(PUBLISHED.filter((path) => /^(tests|scripts)\//.test(path)), []);
  await succeed([DENO, "doc", "--lint", ...Object.values(config.exports)], { cwd: ROOT });
});

/** Serves the published files as JSR does: with `npm:` specifiers written out, as `deno publish` leaves them. */
function servePackage() {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const path = new URL(request.url).pathname.slice(1);
    if (!PUBLISHED.includes(path)) return new Response(null, { status: 404 });
    const respond = (body, type) => new Response(body, { headers: { "content-type": `application/${type}` } });
    if (path.endsWith(".wasm")) return respond(Deno.readFileSync(join(ROOT, path)), "wasm");
    const source = Deno.readTextFileSync(join(ROOT, path));
    const spellOut = (text, [name, target]) =>
      text.replace(new RegExp(`(from |import\\()"${name}(?=["/])`, "g"), `$1"${target}`);
    return respond(Object.entries(config.imports).reduce(spellOut, source), "typescript");
  });
}

/** Runs `test` with the package's exports mapped to a loopback server, and no permission to read any source. */
function testServed(name, test) {
  testInFolder(name, async (folder) => {
    await using server = servePackage();
    const host = `127.0.0.1:${server.addr.port}`;
    const imports = Object.entries(config.exports).map((
      [name, file],
    ) => [config.name + name.slice(1), new URL(file, `http://${host}`)]);
    Deno.writeTextFileSync(
      join(folder, "deno.json"),
      JSON.stringify({ imports: Object.fromEntries(imports), lock: false }),
    );
    const flags = [
      "--no-prompt",
      `--reload=http://${host}`,
      `--allow-import=${host}`,
      "--allow-read=out",
      "--allow-write=out",
    ];
    await test(folder, [DENO, "run", ...flags]);
  });
}

testServed("the bare specifier runs the CLI", (folder, deno) => assertWorkingInstall([...deno, config.name], folder));

testServed("the library can be imported", async (folder, deno) => {
  Deno.writeTextFileSync(
    join(folder, "script.ts"),
    `import { groupby, readRows, write } from "@falsa/cli/lib";
    const table = groupby({ rows: 2e5 });
    const { rows, threads } = await write(table, { pathPrefix: "out", threads: 2 });
    console.log(rows, threads, Object.values(readRows(table, 0, 1).get(0)!.toJSON()).join());`,
  );
  const { stdout } = await succeed([...deno, "script.ts"], { cwd: folder, env: { NO_COLOR: "1" } });
  assert.equal(stdout, `200000 2 ${Deno.readTextFileSync(join(folder, "out/G1_2e5_2e5_100_0.csv")).split("\n")[1]}\n`);
});
