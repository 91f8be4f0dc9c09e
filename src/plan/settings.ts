import { checkBoolean, checkChoice, checkInteger, checkOptionNames, wrongValue } from "../base/checks.ts";
import {
  type Compression,
  COMPRESSIONS,
  DATA_FORMATS,
  type DataFormat,
  type Naming,
  NAMINGS,
  PARQUET_WRITERS,
  type ParquetWriter,
} from "../base/choices.ts";
import type { Table } from "../datasets/table.ts";
import { UsageError } from "../base/errors.ts";
import { resolveFolder } from "./folder_option.ts";
import type { WriteOptions } from "./options.ts";
import { MAX_THREADS } from "../workers/turnstile.ts";

/** `WriteOptions`, checked and with their defaults. */
export interface Settings {
  readonly folder: string;
  readonly dataFormat: DataFormat;
  readonly batchSize?: number;
  readonly compression: Compression;
  readonly parquetWriter: ParquetWriter;
  readonly threads: number;
  readonly parts?: number;
  readonly part?: number;
  readonly stdout: boolean;
  readonly naming?: Naming;
  readonly skipExisting: boolean;
  readonly memoryLimit: number;
  readonly force: boolean;
}

const MAX_PARTS = 10_000_000;
const MIN_MEMORY_LIMIT = 1e6;
const OPTION_NAMES: readonly (keyof WriteOptions)[] = [
  "pathPrefix",
  "dataFormat",
  "batchSize",
  "compression",
  "parquetWriter",
  "threads",
  "parts",
  "part",
  "stdout",
  "naming",
  "skipExisting",
  "memoryLimit",
  "force",
  "signal",
  "onProgress",
  "onWarning",
];

function checkCodec(options: WriteOptions, format: DataFormat): Pick<Settings, "compression" | "parquetWriter"> {
  const isParquet = format === "PARQUET" || format === "DELTA";
  const compression = checkChoice("compression", options.compression ?? (isParquet ? "snappy" : "none"), COMPRESSIONS);
  if (!isParquet && compression !== "none") {
    throw wrongValue("compression", options.compression, `none for ${format}; pipe --stdout into a compressor`);
  }
  const defaultWriter = compression === "lz4" ? "wasm" : "fast";
  const writer = checkChoice("parquetWriter", options.parquetWriter ?? defaultWriter, PARQUET_WRITERS);
  if (writer === "fast" && compression === "lz4") {
    throw wrongValue("parquetWriter", options.parquetWriter, "wasm, the writer that has --compression lz4");
  }
  return { compression, parquetWriter: isParquet ? writer : "fast" };
}

function checkParts({ parts, part }: WriteOptions): Pick<Settings, "parts" | "part"> {
  if (parts === undefined) {
    if (part !== undefined) throw wrongValue("part", part, "--parts N as well, to say how many parts there are");
    return {};
  }
  checkInteger("parts", parts, 1, MAX_PARTS, "; use fewer, larger parts");
  if (part !== undefined) checkInteger("part", part, 1, parts, " (parts count from 1)");
  return { parts, part };
}

function checkCombinations(settings: Settings, tables: readonly Table[]): void {
  const { dataFormat, parts, part, stdout } = settings;
  const refuseIf = (condition: boolean, option: string, message: string): void => {
    if (condition) throw new UsageError(option, message);
  };
  refuseIf(
    part !== undefined && dataFormat === "DELTA",
    "part",
    `--part ${part} cannot commit a DELTA table: use --data-format PARQUET, drop --part, or use the Spark module`,
  );
  refuseIf(
    part !== undefined && tables.some((table) => table.recipe.sort),
    "part",
    `--part ${part} cannot go with --sort, which needs all rows: use --parts alone, or sort in Spark`,
  );
  if (!stdout) return;
  refuseIf(dataFormat === "DELTA", "stdout", "--stdout cannot carry DELTA, a folder: use CSV, PARQUET or ARROW");
  refuseIf(
    tables.length > 1,
    "stdout",
    `--stdout carries one table, not ${tables.length}: pick one, for a join with --tables lhs, small, medium or big`,
  );
  refuseIf(
    parts !== undefined && part === undefined,
    "stdout",
    `--stdout carries one file, not --parts ${parts}: add --part I`,
  );
  refuseIf(settings.skipExisting, "skipExisting", "--skip-existing needs files: drop it, or --stdout");
}

function checkCallbacks(options: WriteOptions): void {
  if (options.signal !== undefined && !(options.signal instanceof AbortSignal)) {
    throw new UsageError("signal", "signal must be an AbortSignal");
  }
  for (const name of ["onProgress", "onWarning"] as const) {
    if (!["undefined", "function"].includes(typeof options[name])) {
      throw new UsageError(name, `${name} must be a function`);
    }
  }
}

export function checkSettings(options: WriteOptions, tables: readonly Table[]): Settings {
  checkOptionNames(options, OPTION_NAMES);
  checkCallbacks(options);
  const { batchSize, naming, memoryLimit = 1e9 } = options;
  const { threads = Math.min(navigator.hardwareConcurrency, MAX_THREADS) } = options;
  const dataFormat = checkChoice("dataFormat", options.dataFormat ?? "CSV", DATA_FORMATS);
  const settings: Settings = {
    folder: resolveFolder(options.pathPrefix ?? "."),
    dataFormat,
    batchSize: batchSize === undefined ? undefined : checkInteger("batchSize", batchSize, 1, 1e15),
    ...checkCodec(options, dataFormat),
    threads: checkInteger("threads", threads, 1, MAX_THREADS, "; for more, run several --part processes"),
    ...checkParts(options),
    stdout: checkBoolean("stdout", options.stdout),
    naming: naming === undefined ? undefined : checkChoice("naming", naming, NAMINGS),
    skipExisting: checkBoolean("skipExisting", options.skipExisting),
    memoryLimit: checkInteger("memoryLimit", memoryLimit, MIN_MEMORY_LIMIT, 1e15, " bytes, such as 512MB or 4GB"),
    force: checkBoolean("force", options.force),
  };
  checkCombinations(settings, tables);
  return settings;
}
