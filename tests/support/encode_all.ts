// Makes and encodes many small tables on this thread, and prints a hash of the bytes. The argument says where the
// kernels' buffers lie: `plain`, `high` (beyond 2 GiB), or `guarded` (between bytes that must not change).

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { groupby, join, official } from "../../mod.ts";
import { bytesAt, Scratch, SLACK_BYTES } from "../../src/kernels/memory.ts";
import { describe } from "../../src/plan/description.ts";
import { openSource } from "../../src/rows/source.ts";
import { planSource } from "../../src/rows/source_plan.ts";
import { runStep } from "../../src/rows/steps.ts";
import { HOST } from "../../src/system/host.ts";

const GUARD_BYTES = 256;
const GUARD = 0xa5;
const guards = [];

function guardBuffers(slack) {
  const { reserve } = Scratch.prototype;
  const held = new WeakMap();
  Scratch.prototype.reserve = function (bytes) {
    if (!(held.get(this)?.bytes >= bytes)) {
      const pointer = reserve.call(new Scratch(), bytes + slack + 2 * GUARD_BYTES) + GUARD_BYTES;
      for (const start of [pointer - GUARD_BYTES, pointer + Math.ceil(bytes) + slack]) {
        bytesAt(start, start + GUARD_BYTES).fill(GUARD);
        guards.push({ start, owner: new Error(`a kernel wrote outside these ${bytes} bytes`) });
      }
      held.set(this, { pointer, bytes });
    }
    return held.get(this).pointer;
  };
}

const [mode, slack = SLACK_BYTES] = Deno.args;
if (mode === "high") new Scratch().reserve(2 ** 31);
if (mode === "guarded") guardBuffers(Number(slack));

const FORMATS = [
  { dataFormat: "CSV" },
  { dataFormat: "ARROW" },
  { dataFormat: "ARROW", intType: "int32" },
  ...["none", "snappy", "lz4"].map((compression) => ({ dataFormat: "PARQUET", compression })),
  { dataFormat: "PARQUET", intType: "int32" },
];

const hash = createHash("sha256");
// The sizes grow, so that each is the largest that a buffer has been asked for.
for (const rows of [1, 7, 1001, 16_384, 40_003]) {
  const tables = [
    groupby({ rows, nas: 5 }),
    groupby({ rows, k: rows, sort: true }),
    groupby({ rows: 1e13, k: 1 }),
    join({ rows: 1e9, nas: 50 }).lhs,
    join({ rows: 1e13 }).big,
    ...official(`G1_${rows}_1_10_1`),
  ];
  for (const table of tables) {
    const { source, stages, workspaceBytes } = planSource(table, { memoryLimit: Infinity, threads: 1 });
    const workspace = { memory: new SharedArrayBuffer(workspaceBytes) };
    for (const step of stages.flatMap((stage) => stage.chains.flat())) runStep(step, workspace);
    for (const options of FORMATS.filter(({ intType }) => !intType || table.rows < 1e13)) {
      const [{ format, encoding }] = describe(table, { ...options, batchSize: rows }, HOST).targets;
      const encode = await (await format.writer.load()).openEncoder(encoding);
      for (const piece of encode(openSource(source, workspace), { start: 0, end: rows }).pieces) hash.update(piece);
    }
  }
}
for (const { start, owner } of guards) {
  assert.ok(bytesAt(start, start + GUARD_BYTES).every((byte) => byte === GUARD), owner);
}
console.log(hash.digest("hex"));
