"""Reads the Arrow stream of a falsa process. Importing this needs pyarrow."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Sequence

from falsa_ts._errors import FalsaError
from falsa_ts._plan import Column
from falsa_ts._process import Command, Process

try:
    import pyarrow as pa
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("reading rows needs pyarrow: install falsa-ts[pyarrow]", name="pyarrow") from missing

Batches = Generator[pa.RecordBatch, None, None]


def schema_of(columns: Sequence[Column]) -> pa.Schema:
    return pa.schema(pa.field(column.name, pa.type_for_alias(column.type), column.nullable) for column in columns)


def read_batches(command: Command, arguments: Sequence[str], schema: pa.Schema, rows: int, subject: str) -> Batches:
    """Starts falsa for the first batch, and ends it when the generator is closed. Errors name `subject`."""
    delivered = 0
    problem = None
    with contextlib.closing(Process(command, arguments)) as process:
        try:
            stream = pa.ipc.open_stream(process.stdout)
            # Readers have been told the schema already, and take buffers on trust.
            if not stream.schema.equals(schema):
                raise FalsaError(f"{subject} came with another schema than falsa had announced")
            for batch in stream:
                delivered += batch.num_rows
                yield batch
        except (pa.ArrowException, OSError) as error:
            problem = str(error)
        status, message = process.finish()
    # Arrow takes a stream that stops between two batches for a whole one, so the rows are counted.
    if status != 0 or problem or delivered != rows:
        reason = message or problem or "its stream ended early"
        raise FalsaError(f"{subject} gave {delivered} of {rows} rows, with exit status {status}: {reason}")
