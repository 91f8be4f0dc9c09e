"""Builds the DataFrames, on the driver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from falsa_ts._arguments import Count, IntType, flags_of, selection
from falsa_ts._errors import UsageError
from falsa_ts._plan import AS_STREAM, describe, plan
from falsa_ts._stream import schema_of
from falsa_ts.spark._runtime import FalsaLocation, find_runtime
from falsa_ts.spark._session import default_parallelism
from falsa_ts.spark._task import PartReader

# About 500 MB of CSV or 250 MB of Parquet, beside which starting a process costs little.
ROWS_PER_PART = 10_000_000
MIN_ROWS_PER_PART = 100_000
# Spark wants small batches.
BATCH_ROWS = 16_384
AS_BATCHES = (*AS_STREAM, f"--batch-size={BATCH_ROWS}")

# "auto" is the default: it sizes each table by itself.
Parts = int | Literal["auto"] | None


@dataclass(frozen=True)
class Table:
    role: str
    # The name that the command gives the table's file, without an extension.
    name: str
    frame: DataFrame


def _default_parts(spark: SparkSession, rows: int) -> int:
    fewest = -(-rows // ROWS_PER_PART)
    most = rows // MIN_ROWS_PER_PART
    if most <= fewest:
        return fewest
    return max(fewest, min(default_parallelism(spark), most))


def _without_tables(flags: Sequence[str]) -> list[str]:
    """Repeats of `--tables` add up, and a task must get one table."""
    pairs = zip(["", *flags], flags, strict=False)
    return [word for before, word in pairs if before != "--tables" and word.partition("=")[0] != "--tables"]


def tables(
    spark: SparkSession,
    dataset: str,
    flags: Sequence[str],
    *,
    parts: Parts = None,
    falsa: FalsaLocation = None,
) -> list[Table]:
    """The tables of `falsa DATASET FLAGS`. Their names, row counts and schemas all come from falsa."""
    if parts == "auto":
        parts = None
    if parts is not None and (parts < 1 or parts % 1 != 0):
        raise UsageError(f"parts={parts}: expected at least 1, and a whole number")
    runtime = find_runtime(spark, falsa)
    result = []
    for output in describe(runtime.command, [dataset, *flags]):
        arguments = (dataset, *_without_tables(flags), *selection(output.role), *AS_BATCHES)
        count = min(output.rows, int(parts or _default_parts(spark, output.rows)))
        # What a task would refuse, such as sorting, is refused here.
        [first_part], _ = plan(runtime.command, [*arguments, *flags_of(parts=count, part=1)])
        schema = schema_of(first_part.columns)
        reader = PartReader(runtime.launcher, arguments, output.rows, count, schema)
        frame = spark.range(count, numPartitions=count).mapInArrow(reader, from_arrow_schema(schema))
        result.append(Table(output.role, output.name, frame))
    return result


def groupby(
    spark: SparkSession,
    *,
    rows: Count = 10_000_000,
    k: Count | None = None,
    nas: int = 0,
    seed: int = 42,
    int_type: IntType | None = None,
    parts: Parts = None,
    falsa: FalsaLocation = None,
) -> DataFrame:
    """The groupby table, in `parts` partitions. `falsa` is a checkout or binary to ship, or a command as a list."""
    flags = flags_of(rows=rows, k=k, nas=nas, seed=seed, int_type=int_type)
    return tables(spark, "groupby", flags, parts=parts, falsa=falsa)[0].frame


def join(
    spark: SparkSession,
    *,
    rows: Count = 10_000_000,
    nas: int = 0,
    seed: int = 42,
    int_type: IntType | None = None,
    parts: Parts = None,
    falsa: FalsaLocation = None,
) -> dict[str, DataFrame]:
    """The join tables by role: lhs, small, medium and big. The other arguments are those of `groupby`."""
    flags = flags_of(rows=rows, nas=nas, seed=seed, int_type=int_type)
    return {table.role: table.frame for table in tables(spark, "join", flags, parts=parts, falsa=falsa)}
