"""Writes tables from this machine."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from numbers import Integral

from falsa_ts._answers import Tables, list_tables
from falsa_ts._arguments import Count, flags_of
from falsa_ts._errors import UsageError
from falsa_ts._program import installed_command
from falsa_ts._store.job import Item, Request, Result, Written, lay_out, write_tables
from falsa_ts._store.place import Url, place_of


def requests_of(tables: Tables, flags: Sequence[str]) -> list[Request]:
    """One for each dataset."""
    listed = list_tables(tables)
    if any(table._part for table in listed):
        raise UsageError("write takes whole tables: ask falsa_ts.write for one part with parts= and part=")
    roles: dict[Request, list[str]] = {}
    for table in listed:
        roles.setdefault(Request(table._source, (*table._options, *flags)), []).append(table.role)
    return [
        request if "groupby" in own else replace(request, source=(*request.source, *flags_of(tables=",".join(own))))
        for request, own in roles.items()
    ]


def _check_count(name: str, value: object, most: int) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or not 0 < int(value) <= most):
        raise UsageError(f"{name}={value!r}: expected a whole number from 1 to {most}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_threads(at_once: int, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """After a failure, calls that have begun end as they would, and no other begins."""
    if min(at_once, len(items)) <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(at_once)
    try:
        futures = [pool.submit(function, item) for item in items]
        wait(futures, return_when=FIRST_EXCEPTION)
    finally:
        pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def write(
    tables: Tables,
    url: Url,
    *,
    data_format: str = "parquet",
    parts: Count | None = None,
    part: int | None = None,
    compression: str | None = None,
    naming: str | None = None,
    threads: int | None = None,
    endpoint: str | None = None,
    store_options: Mapping[str, object] | None = None,
) -> list[Written]:
    """Writes what is missing of the files of `falsa --parts` to a folder, or to s3://, gs:// or az://.

    With `part`, counted from 1, it writes only that part of each table; a call without it then completes the tables.
    `store_options` are keywords of `obstore.store.from_url`, which otherwise finds credentials in its usual ways.
    """
    place = place_of(url, endpoint, store_options)
    if part is not None and parts is None:
        raise UsageError(f"part={part!r}: expected parts= as well, to say how many parts there are")
    flags = flags_of(data_format=data_format, parts=parts, compression=compression, naming=naming, threads=threads)
    stored = lay_out(requests_of(tables, flags), place, installed_command(), installed_command)
    _check_count("part", part, len(stored[0].parts))
    _check_count("threads", threads, 2**31)

    # A process for each core has no stream to share, but would repeat a sort or a shuffle side by side.
    threads = threads or _cores()
    is_serial = part is not None or any(table.layout["needsPreparing"] for table in stored)
    at_once = 1 if is_serial else min(threads, max(len(table.parts) for table in stored))
    share = flags_of(threads=-(-threads // at_once))
    stored = [replace(table, arguments=(*table.arguments, *share)) for table in stored]
    return write_tables(stored, partial(_in_threads, at_once), part)
