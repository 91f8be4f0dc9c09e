"""One table's folder, and the steps that fill it. Any step can run on any machine, and more than once."""

from __future__ import annotations

import base64
import contextlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypedDict

from falsa_ts._errors import FalsaError
from falsa_ts._process import Command, spill_flags
from falsa_ts._store.footers import require_reader, stated_statistics
from falsa_ts._store.place import Place

READS_AT_ONCE = 16

# By name in the table's folder.
Sizes = Mapping[str, int]


class Layout(TypedDict):
    """As `--store-step=layout` prints it."""

    role: str
    dataset: list[str]
    isWanted: bool
    folder: str
    parts: int
    partName: str
    last: str
    hasCommit: bool
    claim: str
    claimPrefix: str
    estimatedPartBytes: int
    endBytes: int
    needsPreparing: bool


@dataclass(frozen=True)
class StoredTable:
    place: Place
    # Finds falsa on the machine that runs the step.
    locate: Callable[[], Command]
    arguments: tuple[str, ...]
    layout: Layout

    @property
    def url(self) -> str:
        return f"{self.place.url}/{self.layout['folder']}"

    @property
    def parts(self) -> range:
        return range(1, self.layout["parts"] + 1)

    def _name(self, part: int) -> str:
        return self.layout["partName"].format(part)

    def _names(self) -> list[str]:
        return [self._name(part) for part in self.parts]

    def _key(self, name: str) -> str:
        return f"{self.layout['folder']}/{name}"

    def _refusal(self, name: str, why: str = "which is incomplete, or was made with other arguments") -> FalsaError:
        return FalsaError(f"{self.url!r} holds {name!r}, {why}: move it away, or write elsewhere")

    def _ask(self, step: str, question: object) -> bytes:
        with spill_flags(self.arguments) as spill:
            arguments = [*self.arguments, *spill, f"--store-step={step}"]
            return self.locate().output(arguments, json.dumps(question).encode())

    def _part_named(self, name: str) -> int | None:
        """A task that writes one part of millions has no time to spell out all names."""
        part = int(digits[0]) if (digits := re.search("[0-9]+", name)) else 0
        return part if part in self.parts and name == self._name(part) else None

    def present(self, sizes: Sizes) -> list[int]:
        return sorted(filter(None, map(self._part_named, sizes)))

    def _list(self) -> Sizes:
        """Refuses a folder with any name that this table does not have."""
        layout = self.layout
        sizes = self.place.sizes(layout["folder"])
        for name, size in sorted(sizes.items()):
            is_marker = size == 0 and name in (layout["claim"], layout["last"])
            is_commit = layout["hasCommit"] and name == layout["last"]
            if is_marker or (size >= 0 and (is_commit or self._part_named(name))):
                continue
            if size == 0 and name.startswith(layout["claimPrefix"]):
                raise self._refusal(name, "the claim of an unfinished run with other arguments")
            raise self._refusal(name, "which falsa did not write with these arguments")
        return sizes

    def _ends(self, part: int) -> dict[str, object]:
        key = self._key(self._name(part))
        size = max(self.place.size(key) or 0, 0)
        count = min(size, self.layout["endBytes"])
        head, tail = (self.place.read(key, start, start + count) for start in (0, size - count))
        return {"part": part, "head": base64.b64encode(head).decode(), "tail": base64.b64encode(tail).decode()}

    def verify(self, parts: Sequence[int]) -> None:
        """Refuses unless each part is whole, and holds this table's rows."""
        if not parts:
            return
        with ThreadPoolExecutor(READS_AT_ONCE) as pool:
            found = list(pool.map(self._ends, parts))
        if wrong := json.loads(self._ask("recognise", {"parts": found}))["wrongParts"]:
            raise self._refusal(self._name(wrong[0]))

    def _verify_commit(self, sizes: Sizes) -> None:
        name = self.layout["last"]
        if not self.layout["hasCommit"] or name not in sizes:
            return
        text = self.place.read(self._key(name), 0, sizes[name]).decode(errors="replace")
        committed = json.loads(self._ask("recognise", {"parts": [], "commit": text})).get("committed", {})
        if list(committed) != self._names():
            raise self._refusal(name)
        for file, size in committed.items():
            if sizes.get(file, size) != size:
                raise self._refusal(file, "whose size is not the one in the table's commit")

    def survey(self) -> Sizes:
        """What is there, unless it is another table. The last part, which is never empty, speaks best for all."""
        if self.layout["hasCommit"]:
            require_reader()
        sizes = self._list()
        self.verify(self.present(sizes)[-1:])
        self._verify_commit(sizes)
        return sizes

    def claim(self, seen: Sizes) -> None:
        """Proves that the place can be written. Of two runs with other arguments, the later sees the other's claim."""
        claim, last = self.layout["claim"], self.layout["last"]
        self.place.mark(self._key(claim))
        if claim not in seen:
            try:
                self.verify([part for part in self.present(self._list()) if self._name(part) not in seen][-1:])
            except FalsaError:
                self._release()
                raise
        if last in seen and not self.layout["hasCommit"]:
            self.place.delete(self._key(last))

    def _release(self) -> None:
        # Credentials may not allow deleting, and a claim that stays keeps out only what the parts keep out.
        with contextlib.suppress(FalsaError):
            self.place.delete(self._key(self.layout["claim"]))

    def write_part(self, part: int) -> None:
        key = self._key(self._name(part))
        if self.place.size(key) is not None:
            return self.verify([part])
        arguments = [*self.arguments, f"--part={part}", "--store-step=part"]
        try:
            self.place.write_part(key, self.locate(), arguments, self.layout["estimatedPartBytes"])
        except FalsaError as error:
            raise FalsaError(f"part {part} of {self.url!r} was not written: {error}") from None

    def _commit(self, sizes: Sizes) -> bytes:
        def describe(name: str) -> dict[str, object]:
            key, size = self._key(name), sizes[name]
            return {"bytes": size, "columns": stated_statistics(lambda start: self.place.read(key, start, size), size)}

        with ThreadPoolExecutor(READS_AT_ONCE) as pool:
            return self._ask("commit", list(pool.map(describe, self._names())))

    def finish(self) -> int:
        """Marks the table as complete, if the place itself shows every part. Returns their bytes."""
        last = self.layout["last"]
        sizes = self._list()
        if absent := [name for name in self._names() if name not in sizes]:
            raise FalsaError(f"{self.url!r} lacks {absent[0]!r} after it was written: do all machines share the place?")
        if last in sizes:
            self._verify_commit(sizes)
        elif not self.layout["hasCommit"]:
            self.place.mark(self._key(last))
        elif not self.place.create(self._key(last), self._commit(sizes)):
            self._verify_commit(self._list())
        if self.layout["claim"] in sizes:
            self._release()
        return sum(sizes[name] for name in self._names())
