// The first commit of a Delta table: https://github.com/delta-io/delta/blob/master/PROTOCOL.md

import type { Column } from "../../base/column.ts";
import { VERSION } from "../../base/version.ts";
import type { DataFile, OwnCommit } from "../format.ts";
import { boundsOf, type ColumnStatistics } from "../statistics.ts";

const TYPES = { int64: "long", int32: "integer", utf8: "string", float64: "double" };

function statisticsJson(columns: readonly Column[], file: DataFile): string {
  const byColumn = (value: (column: Column, statistics: ColumnStatistics) => unknown): object =>
    Object.fromEntries(columns.map((column, index) => [column.name, value(column, file.statistics[index])]));
  return JSON.stringify({
    numRecords: file.rows,
    // A column of only nulls has no bounds, and JSON leaves it out.
    minValues: byColumn((column, statistics) => boundsOf(column, statistics)?.[0]),
    maxValues: byColumn((column, statistics) => boundsOf(column, statistics)?.[1]),
    nullCount: byColumn((_, statistics) => statistics.nulls),
  });
}

/** The lines of the commit. */
export function* encodeCommit(
  columns: readonly Column[],
  identity: string,
  files: readonly DataFile[],
): Generator<string> {
  const line = (action: object): string => `${JSON.stringify(action)}\n`;
  const now = Date.now();
  const fields = columns.map(({ name, type, nullable }) => ({ name, type: TYPES[type], nullable, metadata: {} }));
  yield line({
    commitInfo: {
      timestamp: now,
      operation: "WRITE",
      operationParameters: { mode: "ErrorIfExists" },
      isBlindAppend: true,
      engineInfo: `falsa/${VERSION}`,
      userMetadata: identity,
    },
  });
  yield line({ protocol: { minReaderVersion: 1, minWriterVersion: 2 } });
  yield line({
    metaData: {
      id: crypto.randomUUID(),
      format: { provider: "parquet", options: {} },
      schemaString: JSON.stringify({ type: "struct", fields }),
      partitionColumns: [],
      configuration: {},
      createdTime: now,
    },
  });
  for (const file of files) {
    const stats = statisticsJson(columns, file);
    yield line({
      add: { path: file.name, partitionValues: {}, size: file.bytes, modificationTime: now, dataChange: true, stats },
    });
  }
}

interface Action {
  commitInfo?: { engineInfo: string; userMetadata: string };
  add?: { path: string; size: number };
}

export function decodeOwnCommit(text: string): OwnCommit | undefined {
  try {
    const actions = text.trimEnd().split("\n").map((line): Action => JSON.parse(line));
    const { commitInfo } = actions[0];
    if (!commitInfo?.engineInfo.startsWith("falsa/")) return undefined;
    const files = new Map(actions.flatMap(({ add }) => add ? [[add.path, add.size]] : []));
    return { identity: commitInfo.userMetadata, files };
  } catch {
    return undefined; // Not JSON, or not of our shape.
  }
}
