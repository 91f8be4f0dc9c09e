"""Checks an engine's results. falsa reads them, from their files or as an Arrow stream on its standard input."""

from __future__ import annotations

import contextlib
import io
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from falsa_ts._answers import Benchmark, Tables, dataset_arguments
from falsa_ts._arguments import flags_of, switch
from falsa_ts._errors import UsageError
from falsa_ts._process import Process, check_status
from falsa_ts._program import installed_command

WRONG_STATUS = 3
BATCH_ROWS = 65_536


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


Result = ArrowStream | str | os.PathLike[str]


@dataclass(frozen=True)
class Check:
    """The verdict on one result. It is true if that is ok."""

    query: str
    verdict: Literal["ok", "WRONG"]
    # The rows and the sums of the right result, and of this one.
    expected: str
    actual: str
    # What differs, and by how much: a line for each column, then any advice.
    differences: list[str]
    # How the result's columns were matched with the query's.
    matching: str

    def __bool__(self) -> bool:
        return self.verdict == "ok"

    def __repr__(self) -> str:
        return f"{self.query} ok" if self else f"{self.query} WRONG ({'; '.join(self.differences)})"


class Checks(Mapping[str, Check]):
    """The verdicts by query. It is false if any is WRONG."""

    def __init__(self, checks: Sequence[Check]) -> None:
        self._by_query = {check.query: check for check in checks}

    def __getitem__(self, query: str) -> Check:
        return self._by_query[query]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_query)

    def __len__(self) -> int:
        return len(self._by_query)

    def __bool__(self) -> bool:
        return all(self.values())

    def __repr__(self) -> str:
        # pytest cuts a long text short, so what is WRONG comes first.
        return ", ".join(repr(check) for check in sorted(self.values(), key=bool))


def _as_stream(result: ArrowStream) -> Iterator[bytes]:
    from falsa_ts._stream import pa  # type: ignore[attr-defined]  # Without pyarrow, its error names the extra.

    reader = pa.RecordBatchReader.from_stream(result)
    sink = io.BytesIO()
    with pa.ipc.new_stream(sink, reader.schema) as writer:
        for batch in reader:
            for start in range(0, batch.num_rows, BATCH_ROWS):
                writer.write_batch(batch.slice(start, BATCH_ROWS))
                yield sink.getvalue()
                sink.seek(0)
                sink.truncate()
    yield sink.getvalue()


def _run(arguments: Sequence[str], result: Result) -> list[Check]:
    if isinstance(result, str | os.PathLike):
        # In full, so that a file named "-" is not standard input.
        path, stream = os.path.abspath(os.path.expanduser(result)), None
    else:
        path, stream = "-", _as_stream(result)
    words = ["check", *arguments, f"--results={path}", "--json", "--quiet"]
    with contextlib.closing(Process(installed_command(), words, takes_input=True)) as process:
        process.give(stream or [])
        output = process.stdout.read()
        status, message = process.finish()
    check_status(0 if status == WRONG_STATUS else status, message)
    return [Check(**entry) for entry in json.loads(output)["checks"]]


def check(
    tables: Tables,
    results: Mapping[str, Result] | str | os.PathLike[str],
    *,
    benchmark: Benchmark | None = None,
    tolerance: float | None = None,
    columns: Sequence[str] | str | None = None,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    force: bool = False,
) -> Checks:
    """Checks results by query, each a path or anything with `__arrow_c_stream__`; or those in a folder."""
    if columns is not None and not isinstance(columns, str):
        columns = ",".join(columns)
    flags = flags_of(
        benchmark=benchmark, tolerance=tolerance, columns=columns, threads=threads, memory_limit=memory_limit
    )
    arguments = [*dataset_arguments(tables), *flags, *switch("force", force)]
    if isinstance(results, str | os.PathLike):
        return Checks(_run(arguments, results))
    if not isinstance(results, Mapping) or not results:
        raise UsageError('check: expected a folder, or one or more results by query, such as {"q1": result}')
    for query, result in results.items():
        if not isinstance(result, str | os.PathLike) and not hasattr(result, "__arrow_c_stream__"):
            raise UsageError(
                f"check: {query} is a {type(result).__name__}; expected a path, or a table with __arrow_c_stream__"
            )
    return Checks(
        [found for query, result in results.items() for found in _run([*arguments, f"--query={query}"], result)]
    )
