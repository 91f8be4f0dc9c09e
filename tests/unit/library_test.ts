import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { Table, tableFromIPC } from "apache-arrow";
import { arrowSchema, batches, groupby, join, official, plan, readRows, UsageError, write } from "../../mod.ts";
import { DENO, ROOT, succeed, testInFolder, tree } from "../support/cli.ts";
import { fc } from "../support/packages.ts";

function columnsOf(...parts) {
  const table = new Table(parts);
  return table.schema.fields.map(({ name }) => [...table.getChild(name)]);
}

const anyTable = fc.oneof(
  fc.record({ rows: fc.constantFrom(3000, 123_457, 5e9, 1e13), nas: fc.nat(100), seed: fc.nat() }).chain((options) =>
    fc.constantFrom(
      ...[1, 100, 1500, options.rows].map((k) => groupby({ ...options, k })),
      ...Object.values(join(options)),
    )
  ),
  fc.constantFrom(...official("G1_3e5_7e0_33_0"), groupby({ rows: 20_000, k: 1500, nas: 10, sort: true })),
);

Deno.test("any split into ranges gives the same rows", () => {
  const fraction = fc.double({ min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(anyTable, fc.nat(1000), fc.array(fraction, { maxLength: 4 }), (table, place, cuts) => {
      const length = Math.min(table.rows, 6000);
      const start = Math.floor((table.rows - length) / 1000 * place);
      const bounds = [0, ...cuts.sort((a, b) => a - b), 1].map((cut) => start + Math.round(cut * length));
      // Backwards, so that no range can lean on the one before it.
      const pieces = bounds.slice(1).map((end, i) => [bounds[i], end]).reverse().map((range) =>
        readRows(table, ...range)
      );
      assert.deepEqual(columnsOf(...pieces.reverse()), columnsOf(readRows(table, start, start + length)));
    }),
    { numRuns: 60 },
  );
});

Deno.test("batches own their memory, also when tables take turns", () => {
  const tables = [join({ rows: 5000, nas: 20 }).lhs, groupby({ rows: 5000, nas: 20 }), ...official("G1_5e3_1e1_5_0")];
  const iterators = tables.map((table) => batches(table, { batchSize: 1001 }));
  const rounds = Array.from({ length: 5 }, () => iterators.map((iterator) => iterator.next().value));
  tables.forEach((table, index) => {
    assert.ok(iterators[index].next().done);
    assert.deepEqual(rounds[0][index].schema.fields.map(String), arrowSchema(table).fields.map(String));
    assert.deepEqual(columnsOf(...rounds.map((round) => round[index])), columnsOf(readRows(table, 0, 5000)));
  });
});

Deno.test("every bit of the seed counts", () => {
  const seeds = [0n, ...Array.from({ length: 63 }, (_, bit) => 1n << BigInt(bit))];
  assert.equal(new Set(seeds.map((seed) => String(readRows(groupby({ seed }), 0, 1).get(0)))).size, 64);
});

Deno.test("wrong calls throw a UsageError that names the option", () => {
  const table = groupby({ rows: 1e6 });
  const calls = [
    ["rows", () => groupby({ rows: 1.5 })],
    ["rows", () => groupby({ rows: "10" })],
    ["rows", () => groupby({ rows: 1e13 + 1 })],
    ["rows", () => groupby({ rows: 1000, size: "BIG" })],
    ["rows", () => join({ rows: 999 })],
    ["k", () => groupby({ rows: 10, k: 100 })],
    ["seed", () => groupby({ seed: 2 ** 53 })],
    ["seed", () => groupby({ seed: 2n ** 63n })],
    ["sort", () => groupby({ sort: "no" })],
    ["row", () => groupby({ row: 5 })],
    ["name", () => official("G1_1e7")],
    ["end", () => readRows(table, 5, 4)],
    ["end", () => batches(table, { end: 1e6 + 1 })],
    ["table", () => batches({ ...table, rows: 5 })],
    ["tables", () => plan([])],
    ["tables", () => plan(null)],
    ["naming", () => plan([table, groupby({ rows: 1e6, seed: 1 })])],
    ["batchSize", () => plan(table, { dataFormat: "PARQUET", batchSize: 10 })],
    ["part", () => plan(table, { dataFormat: "DELTA", parts: 2, part: 1 })],
    ["threads", () => plan(table, { threads: 0 })],
    ["format", () => plan(table, { format: "PARQUET" })],
  ];
  for (const [option, call] of calls) {
    assert.throws(call, (e) => e instanceof UsageError && e.option === option, `${call}`);
  }
});

testInFolder("write reports progress, and its file holds the batches' rows", async (pathPrefix) => {
  const table = groupby({ rows: 30_000, nas: 5 });
  const reports = [];
  const onProgress = (progress) => reports.push(progress);
  const { outputs: [{ path, bytes }], threads } = await write(table, {
    pathPrefix,
    dataFormat: "ARROW",
    threads: 8,
    onProgress,
  });
  assert.equal(threads, 1, "one chunk needs one worker");
  assert.equal(bytes, Deno.statSync(path).size);
  assert.deepEqual([reports.at(-1).rows, reports.at(-1).totalRows, reports.at(-1).bytes], [30_000, 30_000, bytes]);
  assert.deepEqual(columnsOf(...tableFromIPC(Deno.readFileSync(path)).batches), columnsOf(...batches(table)));
});

testInFolder("an abort, or an exception from onProgress, stops write and leaves nothing", async (pathPrefix) => {
  const [table, reason, controller] = [groupby({ rows: 1e10 }), new Error("enough"), new AbortController()];
  const stops = [
    { signal: AbortSignal.abort(reason) },
    { signal: controller.signal, onProgress: ({ rows }) => rows > 0 && controller.abort(reason) },
    { onProgress: () => assert.fail(reason) },
  ];
  for (const stop of stops) {
    await assert.rejects(write(table, { pathPrefix, force: true, ...stop }), (error) => error === reason);
    assert.deepEqual(tree(pathPrefix), []);
  }
});

testInFolder("the import is silent, and batches need no permissions", async (folder) => {
  const script = joinPath(folder, "script.ts");
  Deno.writeTextFileSync(
    script,
    `import "apache-arrow"; // Its tslib defines globals.
    const before = Object.keys(globalThis).join();
    const { batches, groupby, official } = await import(${JSON.stringify(new URL("../../mod.ts", import.meta.url))});
    const tables = [groupby({ rows: 1000 }), groupby({ rows: 1000, sort: true }), ...official("G1_1e3_1e1_5_1")];
    console.log(tables.map((table) => [...batches(table)][0].numRows).join(), before === Object.keys(globalThis).join());`,
  );
  const { stdout } = await succeed([DENO, "run", "--no-prompt", `--config=${ROOT}deno.json`, script]);
  assert.equal(stdout, "1000,1000,1000 true\n");
});
