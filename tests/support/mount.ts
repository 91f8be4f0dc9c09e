import { join } from "node:path";
import { finish, ROOT, run, start, succeed, testInFolder, until } from "./cli.ts";

/** Debian's, which has python3-fusepy. */
const PYTHON = "/usr/bin/python3";

export async function commandWorks(command) {
  return Deno.build.os === "linux" && (await run(["sh", "-c", '"$@"', "-", ...command])).code === 0;
}

const hasFuse = await commandWorks([PYTHON, "-c", "import fusepy; open('/dev/fuse', 'r+b', 0)"]);

/** A test whose body gets a folder with the restrictions of mount.py, the folder behind it, and a local one. */
export function testOnMount(name, restrictions, body) {
  testInFolder(`${name} (${restrictions})`, async (folder) => {
    const [mount, store, local] = ["mount", "store", "local"].map((name) => join(folder, name));
    for (const path of [mount, store, local]) Deno.mkdirSync(path);
    const server = start([PYTHON, join(ROOT, "tests/support/mount.py"), store, mount, ...restrictions.split(" ")]);
    const served = finish(server);
    await until(() => Deno.statSync(mount).dev !== Deno.statSync(store).dev);
    try {
      await body({ mount, store, local });
    } finally {
      await succeed(["fusermount", "-uz", mount]);
      await served;
    }
  }, { ignore: !hasFuse });
}

/** Runs the script that follows where it may mount file systems that no other process sees. */
export const IN_OWN_MOUNTS = ["unshare", "--map-root-user", "--mount", "bash", "-c"];
export const NEEDS_MOUNTS = { ignore: !await commandWorks([...IN_OWN_MOUNTS, "mount -t tmpfs none /mnt"]) };
