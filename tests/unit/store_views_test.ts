// Engines run these views on a bucket in tests/python/test_write.py.

import assert from "node:assert/strict";
import { checkingSql, groupby } from "../../mod.ts";

const ADLS = "abfss://box@me.dfs.core.windows.net";
const script = (dialect, pathPrefix) =>
  checkingSql(groupby({ rows: 100 }), { query: "q1", dataFormat: "PARQUET", parts: "auto", dialect, pathPrefix });

Deno.test("each dialect names a store in its own way", async () => {
  const folder = "G1_1e2_1e2_100_0_parts";
  for (
    const [dialect, url, expected] of [
      ["duckdb", "S3A://b//it's #1/", `'s3://b/it''s #1/${folder}/part-*-of-*.parquet'`],
      ["duckdb", `${ADLS}/a*`, `'abfss://me.dfs.core.windows.net/box/a[*]/${folder}/`],
      ["datafusion", "gs://b/a;%", `LOCATION 'gs://b/a%3B%25/${folder}/'`],
      ["spark", "s3://b/[a]", `path 's3a://b/\\u005c[a\\u005c]/${folder}'`],
      ["spark", ADLS, `path '${ADLS}/${folder}'`],
      ["clickhouse", "gs://b/it's é", `s3('gs://b/it\\x27s%20%C3%A9/${folder}/part-*-of-*.parquet', 'Parquet'`],
    ]
  ) assert.ok((await script(dialect, url)).includes(expected), expected);
});

Deno.test("a URL that a dialect cannot read is refused, and its secrets are not repeated", async () => {
  for (
    const [dialect, url, message] of [
      ["spark", "az://box/a", /Spark needs the account/],
      ["clickhouse", ADLS, /define the tables yourself/],
      ["duckdb", "hdfs://name/a", /not hdfs:/],
      ["duckdb", "s3://id:hush@b/a", /^(?!.*hush).*no credentials/],
      ["duckdb", "s3://b/a?key=hush", /^(?!.*hush).*no credentials/],
      ["datafusion", "s3://b/../a", /no credentials/],
    ]
  ) await assert.rejects(script(dialect, url), { name: "UsageError", message });
});
