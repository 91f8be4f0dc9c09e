"""Spark's rows a second for each core, on parts of the tables of 1e12 rows. Prints rows for docs/scaling.md.

Run it where falsa-ts[spark] and pyspark are installed. Spark runs one task on each core of this machine, so the rate
covers falsa, Python and the JVM together.
"""

from __future__ import annotations

import argparse
import os
import statistics
import sys
import tempfile
import time

import pyarrow.dataset
import pyspark
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from falsa_ts._arguments import selection
from falsa_ts._plan import describe
from falsa_ts._stream import schema_of
from falsa_ts.spark._frames import AS_BATCHES, ROWS_PER_PART
from falsa_ts.spark._runtime import find_runtime
from falsa_ts.spark._task import PartReader

TABLE_ROWS = 10**12
TABLES = {"groupby": ("groupby", "groupby"), "join lhs or big": ("join", "lhs")}
FORMATS = {"CSV": "csv", "Parquet": "parquet"}


def last_parts(spark: SparkSession, dataset: str, role: str, part_rows: int, count: int) -> DataFrame:
    """As `falsa_ts.spark.tables` builds a table, but only its last `count` tasks."""
    runtime = find_runtime(spark, None)
    arguments = (dataset, f"--rows={TABLE_ROWS}", *selection(role), *AS_BATCHES)
    parts = TABLE_ROWS // part_rows
    schema = schema_of(describe(runtime.command, arguments)[0].columns)
    reader = PartReader(runtime.launcher, arguments, TABLE_ROWS, parts, schema)
    return spark.range(parts - count, parts, numPartitions=count).mapInArrow(reader, from_arrow_schema(schema))


def seconds_to_write(frame: DataFrame, form: str, rows: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        frame.write.format(form).option("header", True).mode("overwrite").save(folder)
        seconds = time.perf_counter() - started
        written = pyarrow.dataset.dataset(folder, format=form).count_rows()
    if written != rows:
        raise SystemExit(f"Spark wrote {written} of {rows} rows")
    return seconds


def duration(hours: float) -> str:
    return f"{hours:.1f} h" if hours >= 1.5 else f"{hours * 60:.0f} min"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part-rows", type=int, default=ROWS_PER_PART, choices=[10**5, 10**6, 10**7])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    os.environ["PYSPARK_PYTHON"] = sys.executable
    builder = SparkSession.builder.master("local[*]").config("spark.driver.memory", "4g")
    builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.ui.enabled", "false")
    spark = builder.config("spark.ui.showConsoleProgress", "false").getOrCreate()
    cores = spark.sparkContext.defaultParallelism
    print(f"Spark {pyspark.__version__}, {cores} cores, {options.part_rows} rows a task, median of {options.runs}\n")
    print("| table of 1e12 rows | one core, rows/s | core-hours | 100 cores | 1,000 cores |")
    print("| --- | --: | --: | --: | --: |")
    for title, (dataset, role) in TABLES.items():
        for label, form in FORMATS.items():
            # A long job runs on a warm JVM.
            warm_up_rows = min(options.part_rows, 10**6)
            seconds_to_write(last_parts(spark, dataset, role, warm_up_rows, cores), form, warm_up_rows * cores)
            frame = last_parts(spark, dataset, role, options.part_rows, cores)
            times = [seconds_to_write(frame, form, options.part_rows * cores) for _ in range(options.runs)]
            rate = options.part_rows / statistics.median(times)
            hours = TABLE_ROWS / rate / 3600
            cells = [f"{rate / 1e6:.2f} million", f"{hours:,.0f}", duration(hours / 100), duration(hours / 1000)]
            print(f"| {title}, {label} | {' | '.join(cells)} |", flush=True)
    spark.stop()


if __name__ == "__main__":
    main()
