import assert from "node:assert/strict";
import { join as joinPath } from "node:path";
import { groupby, join, write } from "../../mod.ts";
import { testInFolder } from "../support/cli.ts";
import { assertSameRows, quote, rows } from "../support/duck.ts";
import { fc } from "../support/packages.ts";

async function assertTrueStatistics({ path, columns }, batchSize) {
  for (const { name, type } of columns) {
    const cast = { int64: "BIGINT", utf8: "VARCHAR", float64: "DOUBLE" }[type];
    const stated = await rows(`
      SELECT stats_min_value::${cast}, stats_max_value::${cast}, stats_null_count FROM parquet_metadata(${quote(path)})
      WHERE path_in_schema = '${name}' ORDER BY row_group_id`);
    const found = await rows(`
      SELECT min(${name}), max(${name}), count(*) - count(${name})
      FROM read_parquet(${quote(path)}, file_row_number = true)
      GROUP BY file_row_number // ${batchSize} ORDER BY min(file_row_number)`);
    assert.deepEqual(stated, found, name);
  }
}

testInFolder(
  "for random arguments the fast writer's rows equal parquet-wasm's, with true statistics",
  async (folder) => {
    const anyTable = fc.record({
      rows: fc.integer({ min: 1000, max: 60_000 }),
      nas: fc.oneof(fc.constantFrom(0, 100), fc.nat(100)),
      seed: fc.bigInt(0n, 2n ** 63n - 1n),
      sort: fc.boolean(),
    }).chain((options) =>
      fc.oneof(
        fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: options.rows }))
          .map((k) => groupby({ ...options, k })),
        fc.constantFrom(...Object.values(join(options))),
      )
    );
    const codec = fc.constantFrom("snappy", "snappy", "none", "zstd", "gzip", "brotli", "lz4");
    const property = fc.asyncProperty(
      anyTable,
      fc.integer({ min: 500, max: 40_000 }),
      codec,
      async (table, batchSize, compression) => {
        const [[fast], [wasm]] = await Promise.all(["fast", "wasm"].map(async (parquetWriter) => {
          const options = { pathPrefix: joinPath(folder, parquetWriter), dataFormat: "PARQUET", parquetWriter };
          return (await write(table, parquetWriter === "fast" ? { ...options, batchSize, compression } : options))
            .outputs;
        }));
        await assertSameRows(fast, wasm);
        await assertTrueStatistics(fast, batchSize);
      },
    );
    await fc.assert(property, { numRuns: 25 });
  },
);
