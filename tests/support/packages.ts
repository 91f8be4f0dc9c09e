// Test-only packages stay out of deno.json, so that running falsa never downloads them.
// deno-lint-ignore-file no-import-prefix

import fc from "npm:fast-check@4.11.0";

export { DuckDBInstance } from "npm:@duckdb/node-api@1.5.6-r.1";
export { snappyUncompress } from "hysnappy";
export { fc };

fc.configureGlobal({ seed: Number(Deno.env.get("FALSA_TEST_SEED") ?? 108) });
