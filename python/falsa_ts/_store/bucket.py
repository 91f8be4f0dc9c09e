"""An object store, through obstore, which abandons an upload whose source fails."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from falsa_ts._errors import FalsaError
from falsa_ts._process import Command, Process, check_status, spill_flags

if TYPE_CHECKING:
    from obstore.store import ObjectStore

READ_BYTES = 2**20
MIN_PIECE_BYTES = 8 * 2**20
# S3 takes an object in 10,000 pieces at most, and a part's size is only an estimate.
PLANNED_PIECES = 5000
PIECES_AT_ONCE = 4
SECRET_NAME = re.compile("key|secret|token|password|sas|signature", re.IGNORECASE)
STORE_VARIABLE = re.compile("AWS_|AZURE_|GOOGLE_")


def piece_bytes(estimated_bytes: int) -> int:
    return max(MIN_PIECE_BYTES, estimated_bytes // PLANNED_PIECES)


def _secrets_in(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _secrets_in(value)
        elif isinstance(value, str) and value and SECRET_NAME.search(name):
            yield value


def _reason_of(error: BaseException, options: Mapping[str, object]) -> str:
    """One line, without secrets. A server's answer may quote the request, and a URL's query may hold a signature."""
    text = str(error).partition("\n\nDebug source")[0]
    variables = {name: value for name, value in os.environ.items() if STORE_VARIABLE.match(name)}
    for secret in sorted([*_secrets_in(options), *_secrets_in(variables)], key=len, reverse=True):
        text = text.replace(secret, "***")
    summary, _, answer = text.partition("<")
    summary = re.sub(r"(?<=://)[^/\s]*@|\?\S+", "", summary)
    return " ".join([*summary.split(), *re.findall(r"<Code>(\w+)</Code>", answer)])


def _output_of(process: Process) -> Iterator[bytes]:
    """Raises in place of its end if falsa failed, so that the upload is never completed."""
    while piece := process.stdout.read(READ_BYTES):
        yield piece
    check_status(*process.finish())


@dataclass(frozen=True)
class Bucket:
    # The scheme and the bucket. What follows is kept apart, as text in which `%` and `#` stand for themselves.
    root: str
    # Empty, or with `/` at its end.
    prefix: str
    options: Mapping[str, object] = field(repr=False)
    # The client, once it is needed. A `cached_property` cannot travel with a Spark job before Python 3.12.
    _connected: list[ObjectStore] = field(default_factory=list, init=False, repr=False, compare=False)

    @property
    def url(self) -> str:
        return f"{self.root}/{self.prefix}".rstrip("/")

    @property
    def _client(self) -> ObjectStore:
        try:
            from obstore.store import from_url
        except ModuleNotFoundError:
            raise FalsaError("writing to an object store needs obstore: install falsa-ts[stores]") from None
        connect: Callable[..., ObjectStore] = from_url
        if not self._connected:
            self._connected.append(connect(self.root, **self.options))
        return self._connected[0]

    @contextlib.contextmanager
    def _at(self, key: str, verb: str) -> Iterator[str]:
        try:
            yield self.prefix + key
        except (FalsaError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic of obstore's Rust is no `Exception`.
            raise FalsaError(f"cannot {verb} {f'{self.url}/{key}'!r}: {_reason_of(error, self.options)}") from None

    def sizes(self, folder: str) -> dict[str, int]:
        with self._at(folder, "list") as path:
            found = (entry for page in self._client.list(path, chunk_size=1000) for entry in page)
            sizes = {entry["path"][len(path) + 1 :]: entry["size"] for entry in found}
        # Some tools make an empty object for each folder.
        folders = {"", *(name.rpartition("/")[0] for name in sizes)}
        return {name: size for name, size in sizes.items() if size > 0 or name not in folders}

    def size(self, key: str) -> int | None:
        with self._at(key, "read") as path, contextlib.suppress(FileNotFoundError):
            return self._client.head(path)["size"]
        return None

    def read(self, key: str, start: int, end: int) -> bytes:
        with self._at(key, "read") as path:
            return bytes(self._client.get_range(path, start=start, end=end)) if end > start else b""

    def mark(self, key: str) -> None:
        with self._at(key, "write") as path:
            self._client.put(path, b"")

    def create(self, key: str, contents: bytes) -> bool:
        from obstore.exceptions import AlreadyExistsError

        with self._at(key, "write") as path, contextlib.suppress(AlreadyExistsError):
            self._client.put(path, contents, mode="create")
            return True
        return False

    def delete(self, key: str) -> None:
        with self._at(key, "delete") as path, contextlib.suppress(FileNotFoundError):
            self._client.delete(path)

    def write_part(self, key: str, command: Command, arguments: Sequence[str], estimated_bytes: int) -> None:
        with (
            spill_flags(arguments) as spill,
            contextlib.closing(Process(command, [*arguments, *spill, "--stdout"])) as process,
            self._at(key, "write") as path,
        ):
            pieces = _output_of(process)
            self._client.put(path, pieces, chunk_size=piece_bytes(estimated_bytes), max_concurrency=PIECES_AT_ONCE)
