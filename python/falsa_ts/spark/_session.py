"""What differs between a classic session and one of Spark Connect, which has no `sparkContext`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pyspark.sql import SparkSession

if TYPE_CHECKING:
    from pyspark import SparkContext

# More than any cluster has cores, so that every partition of a range has a row.
RANGE_ROWS = 1_000_000


def context_of(spark: SparkSession) -> SparkContext | None:
    try:
        return spark.sparkContext
    except (AttributeError, NotImplementedError):  # Spark 4, and Spark 3.
        return None


def add_archive(spark: SparkSession, archive: Path, name: str) -> None:
    """Executors will find it unpacked, at `SparkFiles.get(name)`."""
    location = f"{archive.as_uri()}#{name}"
    if context := context_of(spark):
        context.addArchive(location)
    else:
        spark.addArtifacts(location, archive=True)


def default_parallelism(spark: SparkSession) -> int:
    if context := context_of(spark):
        return context.defaultParallelism
    # The server does not tell, but splits a range by it.
    [[last]] = spark.range(RANGE_ROWS).selectExpr("spark_partition_id() AS part").groupBy().max("part").collect()
    return int(last) + 1
