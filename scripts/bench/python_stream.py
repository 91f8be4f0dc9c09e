"""How much longer DuckDB takes to sum a streamed table than falsa takes to stream it to a null device.

Run it where falsa-ts[pyarrow] and duckdb are installed.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import duckdb

import falsa_ts


def to_null_device(rows: str) -> None:
    arguments = ["groupby", f"--rows={rows}", "--stdout", "--data-format=ARROW", "--quiet"]
    subprocess.run([sys.executable, "-m", "falsa_ts", *arguments], check=True, stdout=subprocess.DEVNULL)


def into_duckdb(rows: str) -> None:
    t = falsa_ts.groupby(rows=rows)
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        [(total,)] = connection.sql("SELECT sum(v1) FROM t").fetchall()
    # v1 is uniform from 1 to 5.
    if abs(total / t.num_rows - 3) > 0.1:
        raise SystemExit(f"{total} cannot be the sum of {t.num_rows} rows")


def seconds_of(job: Callable[[str], None], rows: str) -> float:
    started = time.perf_counter()
    job(rows)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", default="1e8")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    # They take turns, so that a slow spell of the machine hits both.
    jobs = (to_null_device, into_duckdb)
    rounds = [[seconds_of(job, options.rows) for job in jobs] for _ in range(options.runs)]
    floor, query = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{options.rows} groupby rows, {os.cpu_count()} cores, DuckDB {duckdb.__version__}, median of {options.runs}")
    print(f"--stdout in Arrow to a null device: {floor:.2f} s")
    print(f"sum(v1) in DuckDB, from Python: {query:.2f} s")
    print(f"ratio: {query / floor:.2f}")


if __name__ == "__main__":
    main()
