"""How fast Spark and a job array write to a local folder. Prints the figures of docs/scaling.md.

Run it where falsa-ts[spark] and pyspark are installed. Every way keeps all cores of this machine busy, and needs up to
1.6 GB of temporary files for each.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pyarrow.dataset
import pyspark
from pyspark.sql import SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

import falsa_ts.spark
from falsa_ts._arguments import flags_of
from falsa_ts._plan import describe
from falsa_ts._program import installed_command
from falsa_ts._store.folder import Folder
from falsa_ts._store.job import Request, lay_out
from falsa_ts._stream import schema_of
from falsa_ts.spark._frames import AS_BATCHES, ROWS_PER_PART
from falsa_ts.spark._runtime import find_runtime
from falsa_ts.spark._task import PartReader
from falsa_ts.spark._write import in_tasks

TABLE_ROWS = 10**12
TABLES = {"groupby": ("groupby",), "join lhs or big": ("join", "--tables=lhs")}
FORMATS = {"CSV": "csv", "Parquet": "parquet"}
# The parts for each core in a short run and a long one, whose difference is free of the costs of starting.
SHORT, LONG = 1, 3
# Spark's writers get this much fewer rows, or they would take most of the time.
SLOW_SHARE = 4
# falsa splits a table into 1e7 parts at most.
MIN_PART_ROWS = 10**5


@dataclass(frozen=True)
class Trial:
    spark: SparkSession
    form: str
    part_rows: int
    parts: int

    def seconds(self, write: Callable[[Trial, str], object], runs: int) -> float:
        """The median. Only the first run's rows are counted, as that takes longer than writing them."""
        times = []
        for run in range(runs):
            with tempfile.TemporaryDirectory() as folder:
                started = time.perf_counter()
                write(self, folder)
                times.append(time.perf_counter() - started)
                if run == 0 and (rows := self._rows_in(folder)) != self.part_rows * self.parts:
                    raise SystemExit(f"{rows} of {self.part_rows * self.parts} rows were written")
        return statistics.median(times)

    def _rows_in(self, folder: str) -> int:
        files = [str(path) for path in Path(folder).rglob("part-*")]
        if self.form != "csv":
            return int(pyarrow.dataset.dataset(files).count_rows())
        lines = 0
        for name in files:
            with open(name, "rb") as file:
                lines += sum(piece.count(b"\n") for piece in iter(partial(file.read, 2**20), b""))
        return lines - len(files)

    def last_parts(self) -> range:
        """Of a table of 1e12 rows."""
        count = TABLE_ROWS // self.part_rows
        return range(count - self.parts + 1, count + 1)


def whole_by_command(trial: Trial, folder: str) -> None:
    flags = flags_of(rows=trial.part_rows * trial.parts, parts=trial.parts, data_format=trial.form, path_prefix=folder)
    installed_command().output(["groupby", *flags, "--quiet"])


def whole_by_spark(trial: Trial, folder: str) -> None:
    table = falsa_ts.groupby(rows=trial.part_rows * trial.parts)
    falsa_ts.spark.write(trial.spark, table, folder, data_format=trial.form, parts=trial.parts)


def job_array(source: tuple[str, ...], trial: Trial, folder: str) -> None:
    parts = trial.last_parts()
    flags = flags_of(data_format=trial.form, path_prefix=folder, parts=parts[-1], threads=1)
    with ThreadPoolExecutor(len(parts)) as pool:
        list(pool.map(installed_command().output, ([*source, *flags, f"--part={part}", "--quiet"] for part in parts)))


def falsas_writer(source: tuple[str, ...], trial: Trial, folder: str) -> None:
    """As `falsa_ts.spark.write` writes a table, but only its last tasks."""
    runtime, parts = find_runtime(trial.spark, None), trial.last_parts()
    request = Request(source, tuple(flags_of(data_format=trial.form, parts=parts[-1], threads=1)))
    table = lay_out([request], Folder(folder), runtime.command, runtime.launcher.locate)[0]
    in_tasks(trial.spark, table.write_part, parts)


def sparks_writers(source: tuple[str, ...], trial: Trial, folder: str) -> None:
    """As `falsa_ts.spark.tables` builds a table, but only its last tasks."""
    runtime, parts = find_runtime(trial.spark, None), trial.last_parts()
    arguments = (*source, *AS_BATCHES)
    schema = schema_of(describe(runtime.command, arguments)[0].columns)
    reader = PartReader(runtime.launcher, arguments, TABLE_ROWS, parts[-1], schema)
    numbers = trial.spark.range(parts[0] - 1, parts[-1], numPartitions=len(parts))
    frame = numbers.mapInArrow(reader, from_arrow_schema(schema))
    frame.write.format(trial.form).option("header", True).mode("overwrite").save(folder)


def duration(hours: float) -> str:
    return f"{hours:.1f} h" if hours >= 1.5 else f"{hours * 60:.{1 if hours < 1 / 6 else 0}f} min"


def print_ratio(label: str, trial: Trial, runs: int) -> None:
    short, long = (replace(trial, parts=trial.parts * share) for share in (SHORT, LONG))
    further_rows = (long.parts - short.parts) * trial.part_rows
    spark, command = (
        (long.seconds(write, runs) - short.seconds(write, runs)) / further_rows * 1e9
        for write in (whole_by_spark, whole_by_command)
    )
    print(f"| {label} | {spark:.0f} ns | {command:.0f} ns | {spark / command:.2f} |", flush=True)


def print_rates(title: str, source: tuple[str, ...], trial: Trial, runs: int) -> None:
    described = installed_command().output([*source, f"--data-format={trial.form}", "--describe"])
    size = json.loads(described)["tables"][0]["estimatedBytes"]
    slow = replace(trial, part_rows=max(MIN_PART_ROWS, trial.part_rows // SLOW_SHARE))
    # A long job runs on a warm JVM.
    replace(slow, part_rows=max(MIN_PART_ROWS, slow.part_rows // 5)).seconds(partial(sparks_writers, source), 1)
    for way, write, own, own_runs in [
        ("job array", job_array, trial, runs),
        ("Spark, falsa's writer", falsas_writer, trial, runs),
        ("Spark's writers", sparks_writers, slow, 1),
    ]:
        rate = own.part_rows / own.seconds(partial(write, source), own_runs)
        hours = TABLE_ROWS / rate / 3600
        cells = [f"{rate / 1e6:.2g} million", f"{hours:,.0f}", duration(hours / 100), duration(hours / 1000)]
        print(f"| {title} | {size / 1e12:.0f} TB | {way} | {' | '.join(cells)} |", flush=True)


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
    trials = {label: Trial(spark, form, options.part_rows, cores) for label, form in FORMATS.items()}
    # This starts Python's workers.
    replace(trials["CSV"], part_rows=1000).seconds(whole_by_spark, 1)
    print(f"Spark {pyspark.__version__}, {cores} cores, {options.part_rows} rows a part, median of {options.runs}\n")
    print("| each further groupby row | Spark, falsa's writer | `falsa --parts` | ratio |\n| --- | --: | --: | --: |")
    for label, trial in trials.items():
        print_ratio(label, trial, options.runs)
    print("\n| table of 1e12 rows | size | way | one core, rows/s | core-hours | 100 cores | 1,000 cores |")
    print("| --- | --: | --- | --: | --: | --: | --: |")
    for title, dataset in TABLES.items():
        for label, trial in trials.items():
            print_rates(f"{title}, {label}", (*dataset, f"--rows={TABLE_ROWS}"), trial, options.runs)
    spark.stop()


if __name__ == "__main__":
    main()
