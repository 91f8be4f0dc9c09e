// Tells each engine how to read a table's files.
//
// The place, format and columns of a table come in, and the SQL that defines a view of it goes out. A path is always
// text: neither SQL nor a pattern. dialects.ts lists the engines, and store_url.ts parses a place in an object store.

import { pathToFileURL } from "node:url";
import { dirname, sep } from "node:path";
import type { Compression, DataFormat } from "../../base/choices.ts";
import type { Column, ColumnType } from "../../base/column.ts";
import { wrongValue } from "../../base/checks.ts";
import { UsageError } from "../../base/errors.ts";
import type { Dialect } from "./dialects.ts";
import { formatStoreUrl, type StoreUrl } from "./store_url.ts";

/** The files of one table. */
export interface TableFiles {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly dataFormat: DataFormat;
  readonly compression: Compression;
  /** The one file, or the folder of several. */
  readonly path: string | StoreUrl;
  /** For a folder: the names of its data files, with `*` where they differ. */
  readonly pattern?: string;
}

type FileKind = "csv" | "parquet" | "arrow";

/** The data files of a Delta table that falsa wrote are all of it, and reading them needs no extension. */
const FILE_KINDS: Record<DataFormat, FileKind> = { CSV: "csv", PARQUET: "parquet", DELTA: "parquet", ARROW: "arrow" };

const STANDARD_TYPES: Record<ColumnType, string> = {
  int64: "BIGINT",
  int32: "INTEGER",
  utf8: "VARCHAR",
  float64: "DOUBLE",
};
const SPARK_TYPES: Record<ColumnType, string> = { ...STANDARD_TYPES, utf8: "STRING" };
const CLICKHOUSE_TYPES: Record<ColumnType, string> = {
  int64: "Int64",
  int32: "Int32",
  utf8: "String",
  float64: "Float64",
};

function listColumns({ columns }: TableFiles, describe: (column: Column) => string): string {
  return columns.map(describe).join(", ");
}

function standardCasts(files: TableFiles): string {
  return listColumns(files, ({ name, type }) => `${name}::${STANDARD_TYPES[type]} AS ${name}`);
}

/** With `/` between the names, since `\` has a meaning in patterns. */
function textOf(path: TableFiles["path"]): string {
  return typeof path === "string" ? path.replaceAll(sep, "/") : formatStoreUrl(path);
}

function globOf({ pattern }: TableFiles, literal: string): string {
  return pattern === undefined ? literal : `${literal}/${pattern}`;
}

function wrongPath({ path }: TableFiles, expected: string): Error {
  return wrongValue("pathPrefix", dirname(typeof path === "string" ? path : formatStoreUrl(path)), expected);
}

/** For the few characters that an engine's patterns cannot escape. */
function refuseIf(condition: boolean, files: TableFiles, characters: string, engine: string): void {
  if (condition) throw wrongPath(files, `a path without ${characters}, which ${engine} would read as a pattern`);
}

function standardString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function hexadecimal(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, "0");
}

/** Spark expands `${name}` even in a string, and tools that split scripts look for `;` and line ends. */
function sparkString(text: string): string {
  return `'${text.replace(/[\p{Cc}'\\$;]/gu, (character) => `\\u${hexadecimal(character, 4)}`)}'`;
}

function clickhouseString(text: string): string {
  return `'${text.replace(/['\\;\n\r]/g, (character) => `\\x${hexadecimal(character, 2)}`)}'`;
}

function duckdbView(files: TableFiles, kind: FileKind): string[] {
  // DuckDB has Azure's host first, and the container after it.
  const text = textOf(files.path).replace(/^abfss:\/\/([^/]+)@([^/]+)/, "abfss://$2/$1");
  const glob = globOf(files, text.replace(/[*?[]/g, "[$&]"));
  refuseIf(glob.includes("\\") && /[*[]/.test(glob), files, "a backslash", "DuckDB");
  const path = standardString(glob);
  const types = listColumns(files, ({ name, type }) => `${name}: '${STANDARD_TYPES[type]}'`);
  const select = kind === "csv"
    ? `SELECT * FROM read_csv(${path}, header = true, auto_detect = false, hive_partitioning = false,\n` +
      `    columns = {${types}})`
    : `SELECT ${standardCasts(files)}\n  FROM read_parquet(${path}, hive_partitioning = false)`;
  return [`CREATE OR REPLACE TEMPORARY VIEW ${files.name} AS\n  ${select}`];
}

/** `OR REPLACE` parses only from DataFusion 51 on. Dropping a table leaves its files. */
function externalTable(name: string, definition: string): string[] {
  return [`DROP TABLE IF EXISTS ${name}`, `CREATE EXTERNAL TABLE ${name} ${definition}`];
}

function datafusionView(files: TableFiles, kind: FileKind): string[] {
  const { name, path } = files;
  // The name may be in quotes.
  const ofFile = name.replace(/"?$/, "_file$&");
  // DataFusion looks for patterns in a path, and not in a URL.
  const href = typeof path === "string" ? pathToFileURL(path).href : formatStoreUrl(path, encodeURIComponent);
  const url = href.replaceAll(";", "%3B") + (files.pattern === undefined ? "" : "/");
  const storage = `STORED AS ${kind.toUpperCase()} LOCATION ${standardString(url)}`;
  // Its Arrow reader takes no types but the file's own.
  if (kind === "arrow") {
    return [
      ...externalTable(ofFile, storage),
      `CREATE OR REPLACE VIEW ${name} AS\n  SELECT ${standardCasts(files)}\n  FROM ${ofFile}`,
    ];
  }
  const codec = files.compression === "none" ? "" : `, 'format.compression' '${files.compression}'`;
  const options = kind === "csv" ? ` OPTIONS ('format.has_header' 'true'${codec})` : "";
  const columns = listColumns(files, ({ name, type }) => `${name} ${STANDARD_TYPES[type]}`);
  return externalTable(name, `(${columns})\n  ${storage}${options}`);
}

/** Hadoop's name for the file system, and the path within it. */
function hadoopPath(files: TableFiles): [root: string, path: string] {
  const { path } = files;
  if (typeof path === "string") return ["file:", textOf(path).replace(/^(?!\/)/, "/")];
  if (path.scheme === "az" || (path.scheme === "abfss" && !path.bucket.includes("@"))) {
    throw wrongPath(files, "abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH, as Spark needs the account");
  }
  return [`${path.scheme === "s3" ? "s3a" : path.scheme}://${path.bucket}`, `/${path.names.join("/")}`];
}

function sparkView(files: TableFiles, kind: FileKind): string[] {
  const [root, plain] = hadoopPath(files);
  const escaped = plain.replace(/[*?[\]{}\\]/g, "\\$&");
  // Hadoop cannot match a pattern across a colon, unless that follows a drive's letter.
  refuseIf(escaped !== plain && /.{3}:/.test(plain), files, "both a colon and one of *?[]{}\\", "Spark");
  const options = [
    `path ${sparkString(root + escaped)}`,
    ...files.pattern === undefined ? [] : [`pathGlobFilter ${sparkString(files.pattern)}`],
    ...kind === "csv" ? ["header 'true'", "mode 'FAILFAST'"] : [],
  ];
  const columns = listColumns(files, ({ name, type }) => `${name} ${SPARK_TYPES[type]}`);
  return [
    `CREATE OR REPLACE TEMPORARY VIEW ${files.name} (${columns})\n  USING ${kind} OPTIONS (${options.join(", ")})`,
  ];
}

/** The table function that reads the files, and their path as it takes that. */
function clickhouseSource(files: TableFiles): [reader: string, path: string] {
  const { path } = files;
  if (typeof path === "string") return ["file", textOf(path)];
  if (path.scheme === "s3" || path.scheme === "gs") return ["s3", formatStoreUrl(path, encodeURIComponent)];
  throw wrongPath(
    files,
    "a folder, s3:// or gs://; ClickHouse takes Azure's keys in a view, so drop it and define the tables yourself",
  );
}

function clickhouseView(files: TableFiles, kind: FileKind): string[] {
  refuseIf(/[*?{]/.test(textOf(files.path)), files, "*, ? or {", "ClickHouse");
  const [reader, literal] = clickhouseSource(files);
  const path = clickhouseString(globOf(files, literal));
  const format = { csv: "CSVWithNames", parquet: "Parquet", arrow: "Arrow" }[kind];
  const columns = listColumns(files, ({ name, type, nullable }) => {
    return `${name} ${nullable ? `Nullable(${CLICKHOUSE_TYPES[type]})` : CLICKHOUSE_TYPES[type]}`;
  });
  const select = `SELECT * FROM ${reader}(${path}, '${format}',\n    '${columns}')`;
  return [`CREATE OR REPLACE VIEW ${files.name} AS\n  ${select}\n  SETTINGS use_hive_partitioning = 0`];
}

const ENGINES: Record<Dialect, { reads: readonly FileKind[]; view(files: TableFiles, kind: FileKind): string[] }> = {
  duckdb: { reads: ["csv", "parquet"], view: duckdbView },
  datafusion: { reads: ["csv", "parquet", "arrow"], view: datafusionView },
  spark: { reads: ["csv", "parquet"], view: sparkView },
  clickhouse: { reads: ["csv", "parquet", "arrow"], view: clickhouseView },
};

/** The statements that make the files a table, with explicit types. They copy no data. */
export function defineView(files: TableFiles, dialect: Dialect): string[] {
  const { reads, view } = ENGINES[dialect];
  const kind = FILE_KINDS[files.dataFormat];
  if (reads.includes(kind)) return view(files, kind);
  throw new UsageError(
    "dataFormat",
    `--dialect ${dialect} has no reader of its own for --data-format ${files.dataFormat}: use CSV, PARQUET or DELTA, ` +
      "or drop --path-prefix and define the tables yourself",
  );
}
