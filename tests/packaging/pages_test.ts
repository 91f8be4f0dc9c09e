// Builds the three packages as a release does, opens them, and follows the links of their pages.

import assert from "node:assert/strict";
import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { DENO, run, succeed, testInFolder, tree, UNIX_ONLY, words } from "../support/cli.ts";
import { copyCheckout } from "./checkout.ts";
import { serveRegistry } from "./registry.ts";

const HOME = "https://github.com/some-one/falsa.ts";
const FILES = `${HOME}/blob/v${config.version}/`;
const IMAGES = `https://raw.githubusercontent.com/some-one/falsa.ts/v${config.version}/`;

const read = (...path) => Deno.readTextFileSync(join(...path));
const withoutCode = (markdown) => markdown.replace(/^```[^]*?^```/gm, "");

/** As GitHub makes them. */
function anchorsOf(markdown) {
  const headings = withoutCode(markdown).match(/(?<=^#+ ).*/gm);
  return headings.map((heading) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

/** `tagged` holds what the repository has at the release's tag. Returns the page's images. */
function assertRightPage(page, install, tagged) {
  assert.ok(page.includes(install), install);
  assert.doesNotMatch(page, /nothing is\s+published|not\s+(yet\s+)?on\s+PyPI|fresh\s+clone/i);
  assert.doesNotMatch(withoutCode(page), /^\[.*\]: |(href|src)=/m, "only inline links are rewritten");
  const links = [...withoutCode(page).matchAll(/\]\(([^)]*)\)/g)].map(([, link]) => link);
  assert.deepEqual(links.filter((link) => !link.startsWith("https://")), []);
  const ours = links.filter((link) => link.startsWith(FILES) || link.startsWith(IMAGES));
  assert.ok(ours.length > 5);
  for (const link of ours) {
    const [path, anchor] = link.replace(FILES, "").replace(IMAGES, "").split("#");
    assert.ok(Deno.statSync(join(tagged, path)), link);
    if (anchor) assert.ok(anchorsOf(read(tagged, path)).includes(anchor), link);
  }
  return [...page.matchAll(/!\[[^\]]*\]\(([^)]*)\)/g)].map(([, link]) => link);
}

testInFolder("the pages on the registries", async (folder, t) => {
  const [cwd, tagged] = [await copyCheckout(join(folder, "release")), await copyCheckout(join(folder, "tagged"))];
  const makePages = (repository) => {
    const manifest = { ...JSON.parse(read(tagged, "package.json")), repository };
    Deno.writeTextFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
    return run(words([DENO], "task --quiet pages"), { cwd });
  };
  const built = (ending) => join(folder, [...Deno.readDirSync(folder)].find(({ name }) => name.endsWith(ending)).name);

  await t.step("need the repository's address, and only that", async () => {
    for (const repository of [undefined, "some-one", `${HOME}"`]) {
      const { code, stderr } = await makePages(repository);
      assert.match(stderr, /^a release needs its address in package.json.*\n$/);
      assert.deepEqual([code, read(cwd, "README.md")], [1, read(tagged, "README.md")]);
    }
    const { code, stderr } = await makePages({ type: "git", url: `git+${HOME}.git` });
    assert.equal(code, 0, stderr);
    assert.match((await makePages(HOME)).stderr, /a page already/);
  });

  await t.step("npm", async () => {
    // The script would add only the library.
    await succeed(words("npm pack --ignore-scripts --pack-destination", [folder]), { cwd });
    await succeed(["tar", "-xzf", built(".tgz")], { cwd: folder });
    const images = assertRightPage(read(folder, "package/README.md"), "npm install -g @falsa/cli", tagged);
    assert.deepEqual(images, [`${IMAGES}docs/benchmark.svg`]);
    assert.equal(JSON.parse(read(folder, "package/package.json")).publishConfig.access, "public");
  });

  await t.step("JSR", async () => {
    const store = join(folder, "jsr");
    Deno.mkdirSync(store);
    const registry = serveRegistry(store);
    const publish = words([DENO], "publish --allow-dirty --no-check --no-provenance --token=test");
    await succeed(publish, { cwd, env: { JSR_URL: registry.url } }).finally(registry.close);
    assertRightPage(read(store, "README.md"), "jsr:@falsa/cli", tagged);
    assert.doesNotMatch(read(store, config.exports["."]), /@module|^\/\*\*/, "JSR would show it, and not the README");
  });

  await t.step("PyPI", async () => {
    const [python, wheel] = [join(folder, "venv/bin/python"), join(folder, "wheel")];
    await succeed(["python3", "-m", "venv", join(folder, "venv")]);
    await succeed(words([python], "-m pip wheel --no-deps . --wheel-dir", [folder]), { cwd });
    await succeed([python, "-m", "zipfile", "--extract", built(".whl"), wheel]);
    const metadata = read(wheel, tree(wheel).find((name) => name.endsWith("/METADATA")));
    assertRightPage(metadata, "pip install 'falsa-ts[pyarrow]'", tagged);
    assert.ok(metadata.includes(`\nProject-URL: Source, ${HOME}\n`));
    assert.match(metadata, /^Description-Content-Type: text\/markdown$/m);
  });
}, UNIX_ONLY);
