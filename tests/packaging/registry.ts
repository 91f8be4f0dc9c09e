// As much of JSR as `deno publish` and an install of one package need, on loopback. Deno finds it through JSR_URL.

import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { sha256, succeed, tree } from "../support/cli.ts";

const { name, version, exports } = config;
const TYPES = { ts: "application/typescript", wasm: "application/wasm" };

/** `store` is an empty folder, which gets the files that are published. */
export function serveRegistry(store) {
  const files = () => tree(store).filter((path) => !path.endsWith("/"));
  const read = (path) => Deno.readFileSync(join(store, path));

  async function acceptUpload(request) {
    const upload = `${store}.tgz`;
    Deno.writeFileSync(upload, await request.bytes());
    await succeed(["tar", "-xzf", upload, "-C", store]);
    return Response.json({ id: "1", status: "success", error: null });
  }

  function describeVersion() {
    const entries = files().map((path) => [path, read(path)])
      .map(([path, bytes]) => [`/${path}`, { size: bytes.length, checksum: `sha256-${sha256(bytes)}` }]);
    return Response.json({ exports, manifest: Object.fromEntries(entries) });
  }

  function answer(request) {
    const path = new URL(request.url).pathname.slice(1);
    if (request.method === "POST") return acceptUpload(request);
    if (/^api\/scopes\/[^/]+(\/packages\/[^/]+)?$/.test(path)) return Response.json({});
    if (path === `${name}/meta.json`) return Response.json({ latest: version, versions: { [version]: {} } });
    if (path === `${name}/${version}_meta.json`) return describeVersion();
    const file = path.replace(`${name}/${version}/`, "");
    if (!files().includes(file)) return Response.json({ code: "notFound", message: path }, { status: 404 });
    return new Response(read(file), { headers: { "content-type": TYPES[file.split(".").at(-1)] ?? "text/plain" } });
  }

  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, answer);
  return { url: `http://127.0.0.1:${server.addr.port}/`, files, close: () => server.shutdown() };
}
