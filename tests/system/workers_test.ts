import assert from "node:assert/strict";
import { join } from "node:path";
import { groupby, write } from "../../mod.ts";
import { takenChunks } from "../../src/write/turnstile.ts";
import { snapshot, testInFolder } from "../support/cli.ts";

const CHUNKS = 20;

testInFolder("a worker begins while the next starts, and none starts once the chunks are gone", async (folder) => {
  const writeOn = (threads) =>
    write(groupby({ rows: CHUNKS * 100 }), {
      pathPrefix: join(folder, `${threads}`),
      batchSize: 100,
      threads,
      dataFormat: "ARROW",
    });
  await writeOn(1);

  const RealWorker = Worker;
  let [started, turnstile] = [0, undefined];
  globalThis.Worker = class extends RealWorker {
    /** The second takes as long to start as the first needs for the whole file. */
    constructor(...args) {
      super(...args);
      const deadline = Date.now() + 60_000;
      while (started > 0 && takenChunks(turnstile) < CHUNKS) assert.ok(Date.now() < deadline);
      started++;
    }

    postMessage(task, transfer) {
      ({ turnstile } = task);
      super.postMessage(task, transfer);
    }
  };
  const { threads } = await writeOn(8).finally(() => globalThis.Worker = RealWorker);
  assert.deepEqual([started <= 2, threads], [true, 8]);
  assert.deepEqual(snapshot(join(folder, "8")), snapshot(join(folder, "1")));
});
