"""Times the benchmark's queries on the same rows from three Parquet writers, and prints a Markdown table.

usage: fairness.py RUNS FOLDER FALSA_COMMAND...
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pyarrow.parquet as pq

from fairness_engines import ENGINES, Files

RUNS = int(sys.argv[1])
FOLDER = Path(sys.argv[2])
FALSA = sys.argv[3:]
TOLERANCE = 0.1


def falsa(*arguments: object) -> str:
    return subprocess.run([*FALSA, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def write_files(dataset: str) -> list[Files]:
    """The tables from the fast writer, parquet-wasm and pyarrow."""
    written = []
    for writer in ["fast", "wasm"]:
        flags = ["--format=parquet", f"--parquet-writer={writer}", "--json", "--quiet", "-o", FOLDER / writer]
        outputs = json.loads(falsa(dataset, *flags))["outputs"]
        written.append({{"groupby": "x", "lhs": "x"}.get(o["table"], o["table"]): o["path"] for o in outputs})
    rewritten = {name: str(FOLDER / f"pyarrow-{dataset}-{name}.parquet") for name in written[0]}
    for name, path in rewritten.items():
        pq.write_table(pq.read_table(written[0][name]), path)
    return [*written, rewritten]


def cpu_seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def distance(ours: float, *stock: float) -> float:
    """How far our time lies outside the range of the stock writers' times, as a share; 0 inside it."""
    nearest = min(max(ours, min(stock)), max(stock))
    return ours / nearest - 1


def best_times(runs: list[Callable[[], object]]) -> list[float]:
    """Noise only adds time, so a cell that looks unfair gets up to three times the rounds."""
    best = [float("inf")] * len(runs)
    for done in range(1, 3 * RUNS + 1):
        best = [min(seconds, cpu_seconds(run)) for seconds, run in zip(best, runs, strict=True)]
        if done >= RUNS and abs(distance(*best)) <= TOLERANCE:
            break
    return best


def describe(best: list[float]) -> str:
    ours, *stock = best
    cell = f"{ours:.2f} ({min(stock):.2f}-{max(stock):.2f})"
    return cell if abs(distance(*best)) <= TOLERANCE else f"**{cell}**"


def main() -> None:
    print(f"| query | {' | '.join(ENGINES)} |\n| --- |{' --: |' * len(ENGINES)}")
    for dataset in ["groupby", "join"]:
        all_files = write_files(dataset)
        rows: dict[str, list[str]] = {}
        for dialect, prepare in ENGINES.values():
            queries = json.loads(falsa("queries", dataset, "--json", "--dialect", dialect))["queries"]
            for query in [*queries, {"query": "scan", "sql": "SELECT * FROM x"}]:
                name = f"{dataset} {query['query']}"
                best = best_times([prepare(name, query["sql"], files) for files in all_files])
                rows.setdefault(name, []).append(describe(best))
                print(prepare.__name__, name, *(f"{seconds:.2f}" for seconds in best), file=sys.stderr)
        for name, cells in rows.items():
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


main()
