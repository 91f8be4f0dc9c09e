"""The db-benchmark datasets as Spark DataFrames, row for row those that the `falsa` command writes.

Each task streams its own part from a falsa process. Nothing is collected, broadcast or shuffled.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
from pyspark import cloudpickle
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

import falsa_task
from falsa_runtime import FalsaLocation, find_runtime
from falsa_task import FalsaError, PartReader

__all__ = ["FalsaError", "Table", "groupby", "join", "tables"]

# The task's code travels with the job, so executors need not be able to import it.
cloudpickle.register_pickle_by_value(falsa_task)  # type: ignore[no-untyped-call]

# About 500 MB of CSV or 250 MB of Parquet, beside which starting a process costs little.
ROWS_PER_PART = 10_000_000
MIN_ROWS_PER_PART = 100_000
# Spark wants small batches.
BATCH_ROWS = 16_384

# A number, or text as the command line takes it: "1e12", "10M".
Count = int | float | str


@dataclass(frozen=True)
class Table:
    role: str
    # The name that the command gives the table's file, without an extension.
    name: str
    frame: DataFrame


def _default_parts(spark: SparkSession, rows: int) -> int:
    return max(-(-rows // ROWS_PER_PART), min(spark.sparkContext.defaultParallelism, rows // MIN_ROWS_PER_PART), 1)


def tables(
    spark: SparkSession,
    dataset: str,
    flags: Sequence[str],
    *,
    parts: int | None = None,
    falsa: FalsaLocation = None,
) -> list[Table]:
    """The tables of `falsa DATASET FLAGS`. Their names, row counts and schemas all come from falsa."""
    if parts is not None and parts < 1:
        raise FalsaError(f"parts={parts}: expected at least 1")
    runtime = find_runtime(spark.sparkContext, falsa)
    # Delta tables have no extension, and no limit on their size.
    plan = json.loads(runtime.output([dataset, *flags, "--data-format=DELTA", "--dry-run", "--json"]))
    result = []
    for output in plan["outputs"]:
        role, rows = output["table"], output["rows"]
        selection = [] if role == "groupby" else [f"--tables={role}"]
        arguments = (dataset, *flags, *selection, "--stdout", "--data-format=ARROW", f"--batch-size={BATCH_ROWS}")
        # The first of so many parts is all but empty, whatever the size of the table.
        schema = pa.ipc.open_stream(runtime.output([*arguments, "--parts=1e7", "--part=1", "--quiet"])).schema
        count = min(rows, parts or _default_parts(spark, rows))
        reader = PartReader(runtime.launcher, arguments, rows, count, schema)
        frame = spark.range(count, numPartitions=count).mapInArrow(reader, from_arrow_schema(schema))
        result.append(Table(role, output["path"].replace("\\", "/").rsplit("/", 1)[-1], frame))
    return result


def groupby(
    spark: SparkSession,
    *,
    rows: Count = 10_000_000,
    k: Count = 100,
    nas: int = 0,
    seed: int = 42,
    parts: int | None = None,
    falsa: FalsaLocation = None,
) -> DataFrame:
    """The groupby table, in `parts` partitions. `falsa` is a checkout or binary to ship, or a command as a list."""
    flags = [f"--rows={rows}", f"--k={k}", f"--nas={nas}", f"--seed={seed}"]
    return tables(spark, "groupby", flags, parts=parts, falsa=falsa)[0].frame


def join(
    spark: SparkSession,
    *,
    rows: Count = 10_000_000,
    nas: int = 0,
    seed: int = 42,
    parts: int | None = None,
    falsa: FalsaLocation = None,
) -> dict[str, DataFrame]:
    """The join tables by role: lhs, small, medium and big. The other arguments are those of `groupby`."""
    flags = [f"--rows={rows}", f"--nas={nas}", f"--seed={seed}"]
    return {table.role: table.frame for table in tables(spark, "join", flags, parts=parts, falsa=falsa)}
