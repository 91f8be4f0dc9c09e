// A place in an object store, as `falsa_ts.write` takes it. falsa only names it in SQL, and never goes there.

import { UsageError } from "../../base/errors.ts";

export interface StoreUrl {
  /** The usual one of its spellings. */
  readonly scheme: "s3" | "gs" | "az" | "abfss";
  /** For `abfss`, it may be `CONTAINER@HOST`. */
  readonly bucket: string;
  /** The names below the bucket, as text in which `%` and `#` stand for themselves. */
  readonly names: readonly string[];
}

const SCHEMES = new Map<string, StoreUrl["scheme"]>(
  [["s3", "s3"], ["s3a", "s3"], ["gs", "gs"], ["az", "az"], ["azure", "az"], ["abfs", "abfss"], ["abfss", "abfss"]],
);

/** Returns nothing if the text is no URL. No message quotes it, as it may hold a secret. */
export function parseStoreUrl(text: unknown): StoreUrl | undefined {
  const match = typeof text === "string" && /^([a-z][a-z0-9+.-]+):\/\/([^/]*)(.*)$/is.exec(text);
  if (!match) return undefined;
  const [, spelling, bucket, path] = match;
  const refuse = (expected: string): Error => new UsageError("pathPrefix", `--path-prefix: expected ${expected}`);
  const scheme = SCHEMES.get(spelling.toLowerCase());
  if (!scheme) throw refuse(`a folder, or s3://, gs://, az:// or abfss://, not ${spelling}://`);
  const names = path.split("/").filter(Boolean);
  const isBucket = (scheme === "abfss" ? /^[\w.-]+(@[\w.-]+)?$/ : /^[\w.-]+$/).test(bucket);
  if (!isBucket || names.some((name) => /[?\p{Cc}]|^\.\.?$/u.test(name))) {
    throw refuse(`${spelling}://BUCKET/PATH, with no credentials, port, query, control character, . or ..`);
  }
  return { scheme, bucket, names };
}

export function formatStoreUrl({ scheme, bucket, names }: StoreUrl, escape = (name: string): string => name): string {
  return [`${scheme}://${bucket}`, ...names.map(escape)].join("/");
}
