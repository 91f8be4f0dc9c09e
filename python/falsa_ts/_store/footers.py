"""A Delta commit lists each file's statistics. They are read from the files, which an earlier run may have written."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable

from falsa_ts._errors import FalsaError

# The footer's length, and the magic number.
TRAILER_BYTES = 8
GUESSED_BYTES = 2**16


def require_reader() -> None:
    if importlib.util.find_spec("pyarrow") is None:
        raise FalsaError("committing a Delta table needs pyarrow: install falsa-ts[stores]")


def stated_statistics(read_from: Callable[[int], bytes], size: int) -> list[dict[str, object]]:
    """Each column's bounds and nulls, over all row groups of a Parquet file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    tail = read_from(max(0, size - GUESSED_BYTES))
    needed = int.from_bytes(tail[-TRAILER_BYTES:][:4], "little") + TRAILER_BYTES
    footer = pq.read_metadata(pa.BufferReader(tail if needed <= len(tail) else read_from(size - needed)))
    groups = [footer.row_group(index) for index in range(footer.num_row_groups)]
    columns: list[dict[str, object]] = []
    for column in range(footer.num_columns):
        chunks = [group.column(column).statistics for group in groups if group.num_rows > 0]
        bounds = [bound for chunk in chunks if chunk.has_min_max for bound in (chunk.min, chunk.max)]
        nulls = sum(chunk.null_count for chunk in chunks)
        columns.append({"bounds": [min(bounds), max(bounds)] if bounds else [], "nulls": nulls})
    return columns
