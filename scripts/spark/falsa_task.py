"""What runs on an executor: one falsa process for each part, read as an Arrow stream."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

import pyarrow as pa
from pyspark import SparkFiles


class FalsaError(RuntimeError):
    """falsa refused its arguments, failed, or delivered fewer rows than it owed."""


@dataclass(frozen=True)
class Launcher:
    """How to start falsa. With `archive`, the command runs inside that archive, which Spark has unpacked."""

    command: tuple[str, ...]
    archive: str | None = None

    def start(self, arguments: Sequence[str], stderr: IO[bytes], folder: str | None = None) -> subprocess.Popen[bytes]:
        """`folder` stands in for the unpacked archive, on the driver."""
        program, *rest = self.command
        environment = {**os.environ, "NO_COLOR": "1"}
        if self.archive:
            folder = os.path.abspath(folder or SparkFiles.get(self.archive))
            program = os.path.join(folder, program)
            if not os.access(program, os.X_OK):  # Spark unpacks archives without their modes.
                os.chmod(program, 0o755)
            # An executor may have no home folder for Deno's cache of compiled code.
            environment |= {"DENO_DIR": os.path.join(folder, "cache"), "DENO_NO_UPDATE_CHECK": "1"}
        try:
            return subprocess.Popen(
                [shutil.which(program) or program, *rest, *arguments],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=stderr,
            )
        except OSError as error:
            raise FalsaError(f"cannot start falsa: {error}") from error


def read_message(stderr: IO[bytes]) -> str:
    stderr.seek(0)
    return stderr.read().decode(errors="replace").strip()


@dataclass(frozen=True)
class PartReader:
    """The function for `mapInArrow`: it turns part numbers, counted from 0, into the rows of those parts."""

    launcher: Launcher
    arguments: tuple[str, ...]
    rows: int
    parts: int
    schema: pa.Schema

    def __call__(self, numbers: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in numbers:
            for index in batch.column(0).to_pylist():
                yield from self._read_part(index)

    def _read_part(self, index: int) -> Iterator[pa.RecordBatch]:
        owed = self.rows * (index + 1) // self.parts - self.rows * index // self.parts
        delivered = 0
        problem = None
        # A file, because a pipe that nobody reads could fill up and stall the child.
        with tempfile.TemporaryFile() as stderr:
            part = [f"--parts={self.parts}", f"--part={index + 1}", "--threads=1", "--quiet"]
            with self.launcher.start([*self.arguments, *part], stderr) as child:
                try:
                    with pa.ipc.open_stream(child.stdout) as stream:
                        # Spark binds columns by position and casts nothing.
                        if not stream.schema.equals(self.schema):
                            raise FalsaError("the executor's falsa has another schema than the driver's")
                        for batch in stream:
                            delivered += batch.num_rows
                            yield batch
                except (pa.ArrowException, OSError) as error:
                    problem = str(error)
                except BaseException:  # The task was cancelled, or Spark needs no more rows.
                    child.kill()
                    raise
            # Arrow takes a stream that stops between two batches for a whole one, so the rows are counted.
            if child.returncode != 0 or problem or delivered != owed:
                reason = read_message(stderr) or problem or "its stream ended early"
                raise FalsaError(
                    f"part {index + 1} of {self.parts} gave {delivered} of {owed} rows, "
                    f"with exit status {child.returncode}: {reason}"
                )
